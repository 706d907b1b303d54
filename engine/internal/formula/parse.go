package formula

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"epish/internal/base/spell"
)

// Parse reads an expression. As in Lua, ^ binds from the right, and before a minus sign.
func Parse(text string) (*Formula, error) {
	p := &parser{text: text}
	p.advance()
	f := p.sum()
	switch {
	case p.token == ")":
		p.fail(`this ")" closes nothing; remove it`)
	case p.token != "":
		p.fail("%q cannot follow; put one of + - * / ^ before it", p.token)
	}
	return f, p.err
}

// Names lists the words of a text that could be names, whether or not Parse can read it.
func Names(text string) (names []string) {
	for p := (&parser{text: text}); p.end < len(text); {
		if p.advance(); namePattern.MatchString(p.token) {
			names = append(names, p.token)
		}
	}
	return names
}

var (
	namePattern   = regexp.MustCompile(`^[\pL_][\pL\pN\pM_]*`)
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
)

// mostTerms keeps formulas shallow enough for recursion.
const mostTerms = 2000

type parser struct {
	text       string
	token      string // "" at the end, and after an error
	start, end int
	terms      int
	err        error
}

func (p *parser) advance() {
	rest := strings.TrimLeft(p.text[p.end:], " \t\r\n")
	_, length := utf8.DecodeRuneInString(rest)
	length = max(length, len(namePattern.FindString(rest)), len(numberPattern.FindString(rest)))
	if strings.HasPrefix(rest, "**") {
		length = 2
	}
	if p.err == nil {
		p.start = len(p.text) - len(rest)
		p.token, p.end = rest[:length], p.start+length
	}
}

func (p *parser) fail(format string, args ...any) {
	if p.err != nil {
		return
	}
	where := "at its end"
	if p.token != "" {
		where = fmt.Sprintf("at character %d", utf8.RuneCountInString(p.text[:p.start])+1)
	}
	switch p.token {
	case "**":
		format, args = "write a power with ^, not **", nil
	case "<", ">", "=", "?", "if", "and":
		format, args = "an expression has no conditions; for a value that changes at a time, use epi.curve", nil
	}
	p.token, p.err = "", fmt.Errorf("%s, %s", where, fmt.Sprintf(format, args...))
}

func (p *parser) takes(token string) bool {
	if p.token != token {
		return false
	}
	p.advance()
	return true
}

func apply(op *operation, args ...*Formula) *Formula { return &Formula{op: op, args: args} }

func (p *parser) sum() *Formula     { return p.chain(p.product, "+", plus, "-", minus) }
func (p *parser) product() *Formula { return p.chain(p.signed, "*", times, "/", dividedBy) }

func (p *parser) chain(term func() *Formula, sign string, op *operation, otherSign string, otherOp *operation) *Formula {
	for f := term(); ; {
		switch {
		case p.takes(sign):
			f = apply(op, f, term())
		case p.takes(otherSign):
			f = apply(otherOp, f, term())
		default:
			return f
		}
	}
}

func (p *parser) signed() *Formula {
	if p.terms++; p.terms > mostTerms {
		p.fail("it passes %d terms; make parameters of its parts, or use a curve", mostTerms)
	}
	switch {
	case p.takes("-"):
		return apply(minus, Number(0), p.signed())
	case p.takes("+"):
		return p.signed()
	}
	f := p.atom()
	if p.takes("^") {
		return apply(toPower, f, p.signed())
	}
	return f
}

func (p *parser) atom() *Formula {
	at := *p
	switch {
	case p.takes("("):
		defer p.closeBracket()
		return p.sum()
	case numberPattern.MatchString(p.token):
		x, _ := strconv.ParseFloat(p.token, 64)
		if math.IsInf(x, 0) {
			p.fail("%s is too large a number", p.token)
		}
		p.advance()
		return Number(x)
	case !namePattern.MatchString(p.token):
		p.fail(`a name, a number or "(" is missing`)
		return Number(0)
	}
	p.advance()
	switch op := functions[at.token]; {
	case p.token == ".":
		p.fail("a name has no dot; write beta for p.beta, and exp for math.exp")
	case p.token == "(" && op == nil:
		*p = at
		p.fail("%v (a curve's name takes no brackets)", spell.Unknown("function", at.token, slices.Sorted(maps.Keys(functions))))
	case p.takes("("):
		return p.call(at.token, op)
	}
	return Name(at.token)
}

func (p *parser) call(name string, op *operation) *Formula {
	defer p.closeBracket()
	f := p.sum()
	switch {
	case !op.several && p.token == ",":
		p.fail("%s takes one argument", name)
	case !op.several:
		f = apply(op, f)
	case p.token != ",":
		p.fail("%s takes two arguments or more, with commas between them", name)
	}
	for p.takes(",") {
		f = apply(op, f, p.sum())
	}
	return f
}

func (p *parser) closeBracket() {
	if !p.takes(")") {
		p.fail(`a ")" or one of + - * / ^ is missing`)
	}
}
