package syntax

import (
	"math"
	"strconv"
	"strings"
)

func (e *Binary) String() string {
	own := e.Op.precedence()
	return operand(e.Left, own) + " " + e.Op.String() + " " + operand(e.Right, own+1)
}

func (e *Negation) String() string { return "-" + operand(e.Operand, negationPrecedence) }

// operand adds parentheses if e binds more loosely than least.
func operand(e Expr, least int) string {
	loose := false
	switch e := e.(type) {
	case *Binary:
		loose = e.Op.precedence() < least
	case *Path:
		// After a bare "/", an operator such as "*" or "or" would be read as a step.
		loose = e.Absolute && len(e.Steps) == 0
	}
	if loose {
		return "(" + e.String() + ")"
	}
	return e.String()
}

func (e Literal) String() string {
	if strings.Contains(string(e), "'") {
		return `"` + string(e) + `"`
	}
	return "'" + string(e) + "'"
}

func (e Number) String() string {
	if math.IsInf(float64(e), 1) {
		return "1" + strings.Repeat("0", 309)
	}
	return strconv.FormatFloat(float64(e), 'f', -1, 64)
}

func (e *Call) String() string {
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		args[i] = arg.String()
	}
	return e.Name + "(" + strings.Join(args, ", ") + ")"
}

func (e *Path) String() string {
	var parts []string
	if call, ok := e.Start.(*Call); ok {
		parts = append(parts, call.String()+predicates(e.Filters))
	} else if e.Start != nil {
		parts = append(parts, "("+e.Start.String()+")"+predicates(e.Filters))
	}
	for _, step := range e.Steps {
		parts = append(parts, step.String())
	}
	if e.Absolute {
		return "/" + strings.Join(parts, "/")
	}
	return strings.Join(parts, "/")
}

func (s Step) String() string {
	if s.Test == AnyNode && len(s.Predicates) == 0 && s.Axis == Parent {
		return ".."
	}
	var text string
	if s.Axis != Child {
		text = s.Axis.String() + "::"
	}
	if s.Prefix != "" {
		text += s.Prefix + ":"
	}
	switch s.Test {
	case Named:
		text += s.Name
	case Wildcard:
		text += "*"
	default:
		text += s.Test.String() + "()"
	}
	return text + predicates(s.Predicates)
}

func predicates(list []Expr) string {
	var out strings.Builder
	for _, e := range list {
		out.WriteString("[" + e.String() + "]")
	}
	return out.String()
}
