package rewrite

import (
	"fmt"
	"math"

	"github.com/yuin/gopher-lua/ast"

	"epish/internal/base/lists"
	"epish/luabind/internal/lua51/number"
)

// numeral respells a number. gopher-lua reads 0010 as octal, and turns 1e999,
// long hexadecimals and malformed numerals into NaN.
func numeral(e *ast.NumberExpr) ast.Expr {
	x, ok := number.Parse(e.Value)
	if !ok {
		refuse(e.Line(), fmt.Sprintf("malformed number near %q", e.Value))
	}
	return numberAt(e, x)
}

func constant(e ast.Expr) (float64, bool) {
	if n, ok := e.(*ast.NumberExpr); ok {
		return number.Parse(n.Value)
	}
	return 0, false
}

// arithmetic hands a % b to a helper: the manual defines it as
// a - floor(a/b)*b, which makes 1 % 0.1 zero where gopher-lua gives 0.1.
// It does the same with a ^ b, unless b is a small constant; see [number.Power].
//
// It also folds constants, as gopher-lua would. Left to do so, gopher-lua may
// produce -0 and then use that for every 0 in the function.
func (r *rewriter) arithmetic(e *ast.ArithmeticOpExpr) ast.Expr {
	e.Lhs, e.Rhs = r.expr(e.Lhs), r.expr(e.Rhs)
	if a, ok := constant(e.Lhs); ok {
		if b, ok := constant(e.Rhs); ok {
			if x := number.Arithmetic(e.Operator[0], a, b); !math.IsNaN(x) {
				return numberAt(e, x)
			}
		}
	}
	r.mark(e, r.describe(e.Lhs), r.describe(e.Rhs))
	switch exponent, isConstant := constant(e.Rhs); {
	case e.Operator == "%":
		return callHelper(e, moduloHelper, e.Lhs, e.Rhs)
	case e.Operator == "^" && !(isConstant && -2 < exponent && exponent <= 2):
		return callHelper(e, powerHelper, e.Lhs, e.Rhs)
	}
	return e
}

// negation folds constants for the same reason.
func (r *rewriter) negation(e *ast.UnaryMinusOpExpr) ast.Expr {
	e.Expr = r.expr(e.Expr)
	if x, ok := constant(e.Expr); ok {
		return numberAt(e, -x)
	}
	r.mark(e, r.describe(e.Expr))
	return e
}

// concatenation hands a .. b .. c to a helper. gopher-lua would write numbers
// in Go's format, and build a string of any size.
func (r *rewriter) concatenation(e *ast.StringConcatOpExpr) ast.Expr {
	var operands []ast.Expr
	var rest ast.Expr = e
	for link, ok := e, true; ok; link, ok = rest.(*ast.StringConcatOpExpr) {
		operands, rest = append(operands, link.Lhs), link.Rhs
	}
	operands = append(operands, rest)
	r.exprs(operands)

	names := lists.Map(operands, r.describe)
	r.mark(e, names...)
	return callHelper(e, concatHelper, operands...)
}

// logical decides a chain that starts with a literal, which would compile to a
// bare jump; see startsSafely.
func (r *rewriter) logical(e *ast.LogicalOpExpr) ast.Expr {
	e.Lhs, e.Rhs = r.expr(e.Lhs), r.expr(e.Rhs)
	switch holds, isLiteral := truth(e.Lhs); {
	case !isLiteral:
		return e
	case holds == (e.Operator == "or"):
		return e.Lhs
	default:
		return parenthesise(e.Rhs, true)
	}
}

// not decides the negation of a literal, for the same reason.
func (r *rewriter) not(e *ast.UnaryNotOpExpr) ast.Expr {
	e.Expr = r.expr(e.Expr)
	switch holds, isLiteral := truth(e.Expr); {
	case !isLiteral:
		return e
	case holds:
		return at(e, &ast.FalseExpr{})
	default:
		return at(e, &ast.TrueExpr{})
	}
}
