package casefile

import (
	"strings"

	"epish/internal/formats/calendar"
	"epish/internal/formats/textfile"
)

// This file tells what a column holds by the words of its name.

const (
	dateWords  = `date|datum|fecha|data|dato`
	dayWords   = `days?|tag|jour|d[ií]a|giorno`
	weekWords  = `(?:epi|iso|mmwr|year)?weeks?|wk|kw|\pL*woche|semaine|semana|settimana`
	monthWords = `(?:year)?months?|\pL*monat|mois|m[eê]s|mese`
	yearWords  = `(?:epi|iso|mmwr)?years?|yr|\pL*jahr|ann[eé]e|a[ñn]o|anno`
	// qualifiers may stand beside the name of a time, which "cases per day" is not.
	qualifiers = `number|num|no|nr|of|the|in|index|epi|epidemiological|epidemiologica|iso|mmwr|calendar|current|outbreak|epidemic|study|report|reporting|onset`
)

var (
	camelCase  = textfile.LazyPattern(`(\p{Ll})(\p{Lu})`)
	notLetters = textfile.LazyPattern(`\[[^\]]*\]|\PL+`)

	plainDate    = textfile.LazyPattern(`^(?:` + dateWords + `)$`)
	mentionsDate = textfile.LazyPattern(`date\b|datum\b|\b(?:fecha|timestamp)\b|^(?:data|dato)\b|\b(?:week|period) (?:end|start|beg|commenc)`)
	plainTime    = textfile.LazyPattern(`^(?:(?:` + qualifiers + `) )*(?:t|times?|` + dayWords + `|` + weekWords + `|` + monthWords + `|` + yearWords + `)` +
		`(?: (?:` + qualifiers + `|` + dayWords + `|` + weekWords + `|` + monthWords + `|` + yearWords + `))*(?: (?:since|after|from|post) .*)?$`)
	mentionsStart = textfile.LazyPattern(`start|begin|commenc|\bweek of$|^w c$|\bfrom$`)
	mentionsEnd   = textfile.LazyPattern(`\b(?:week)?end(?:s|ed|ing|date)?\b|^w e$|\bto$`)
	mentionsMMWR  = textfile.LazyPattern(`mmwr|\bcdc\b|\bepi ?week|\bsemana epi`)

	mentionsDay   = textfile.LazyPattern(`\b(?:` + dayWords + `)\b`)
	mentionsWeek  = textfile.LazyPattern(`\b(?:` + weekWords + `)\b|week(?:start|end)`)
	mentionsMonth = textfile.LazyPattern(`\b(?:` + monthWords + `)\b`)
	mentionsYear  = textfile.LazyPattern(`\b(?:` + yearWords + `)\b`)
)

// words gives "date rep" for dateRep, and "iso week" for ISO_WEEK.
func words(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(notLetters().ReplaceAllString(camelCase().ReplaceAllString(name, "$1 $2"), " "))), " ")
}

// namesTime accepts the name of a column of dates or times, but not a sentence about one.
func namesTime(name string) bool {
	const longest = 40
	if len(name) > longest || strings.Contains(name, ":") {
		return false
	}
	name = words(name)
	return mentionsDate().MatchString(name) || plainTime().MatchString(name)
}

// periodIn returns the shortest period that some words mention, if any.
func periodIn(words string) calendar.Period {
	switch {
	case mentionsDay().MatchString(words):
		return calendar.OneDay
	case mentionsWeek().MatchString(words):
		return calendar.OneWeek
	case mentionsMonth().MatchString(words):
		return calendar.OneMonth
	case mentionsYear().MatchString(words):
		return calendar.OneYear
	}
	return ""
}

// weeksIn returns the numbering of weeks that some words mention, if any.
func weeksIn(words string) calendar.Weeks {
	switch {
	case strings.HasPrefix(words, "iso"), strings.Contains(words, " iso"):
		return calendar.ISO
	case mentionsMMWR().MatchString(words):
		return calendar.MMWR
	}
	return ""
}
