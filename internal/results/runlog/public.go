package runlog

// PublicTables are the tables and views that users are promised.
var PublicTables = []string{
	"runs", "params", "replicates", "outcomes", "series", "events", "starts", "measures",
	"incidence", "stratum_outcomes", "stratum_series", "stratum_incidence", "draws",
}
