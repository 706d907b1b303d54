// Package fit holds what a fit is made from and what it finds, as the methods, the
// log and the reports all see them.
package fit

// Method is a way to fit.
type Method string

// The methods.
const (
	PMCMC Method = "pmcmc"
	MLE   Method = "mle"
	ABC   Method = "abc"
)

// UsualName is that of a fit that has been given none.
const UsualName = "fit"

// Spec is what is known of a fit before it starts.
type Spec struct {
	Method Method
	// Draws is the number to keep over all chains. It is 0 for MLE.
	Draws  int
	Priors []Prior
	Data   Data
}

// Prior describes one for people. Min and Max are the ends of its range, and may be infinite.
type Prior struct {
	Name, Text string
	Min, Max   Number
	// Discrete is set if it has only some values.
	Discrete bool
}

// Chain is one of a fit's independent searches, as far as it has come.
type Chain struct {
	// Number counts from 1.
	Number int
	Done   bool
	Effort Effort
	Draws  []Draw
	// Checkpoint is what the method needs, beside the draws, to go on.
	Checkpoint []byte
}

// Effort is what a chain chose for itself, and how well that went.
type Effort struct {
	// Particles is the number in each filter, and LoglikSD the noise that this leaves in a log-likelihood.
	Particles int    `json:",omitempty"`
	LoglikSD  Number `json:",omitempty"`
	// Steps counts the proposals after the warm-up, or ABC's simulations.
	Steps int `json:",omitempty"`
	// Acceptance is the share of those that were taken or, for ABC, of the last generation's.
	Acceptance Number `json:",omitempty"`
	// Tolerance is the distance within which ABC's draws lie.
	Tolerance Number `json:",omitempty"`
	// RowESS has, for each row, the mean effective share of the particles, from 0 to 1. ABC has none.
	RowESS []Number `json:",omitempty"`
}

// Draw is one set of the parameters' values. With MLE, the first of a chain is the
// maximum that it found, and the others, of weight 0, are points of the profiles.
type Draw struct {
	// Values and PriorShares go by Spec.Priors. A share is that of the prior below the value.
	Values, PriorShares []float64
	// Weight has a mean of 1 in a chain of PMCMC or ABC.
	Weight float64
	// Loglik is an estimate, and NaN for ABC.
	Loglik float64
	// Profiled names the parameter that was held at its value while the others were fitted.
	Profiled string
	// Paths retraces some particles that were filtered with these values, which a forecast goes on from.
	Paths []byte
	// Fitted is the course of some of those. Only evenly spaced draws have any.
	Fitted []Course
}

// Course is one particle's history, by the data's column and then by row.
type Course struct {
	// Expected is the reporting times the truth. Simulated has the noise too, unless that is a user's function.
	Expected, Simulated [][]Number
}

// NewCourse returns one of zeros.
func NewCourse(columns, rows int) Course {
	lists, all := make([][]Number, 2*columns), make([]Number, 2*columns*rows)
	for i := range lists {
		lists[i] = all[i*rows:][:rows:rows]
	}
	return Course{lists[:columns:columns], lists[columns:]}
}
