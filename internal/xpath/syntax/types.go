package syntax

import "math"

// Type is one of XPath's four types. With no variables, each expression has one.
type Type uint8

// The types.
const (
	NodeSetType Type = iota
	BooleanType
	NumberType
	StringType
)

// TypeOf returns the type of what e yields.
func TypeOf(e Expr) Type {
	switch e := e.(type) {
	case *Binary:
		switch {
		case e.Op == Union:
			return NodeSetType
		case e.Op >= Add:
			return NumberType
		}
		return BooleanType
	case *Negation, Number:
		return NumberType
	case Literal:
		return StringType
	case *Call:
		function, _ := signatureOf(e.Name)
		return function.result
	}
	return NodeSetType
}

type signature struct {
	result      Type
	least, most int
	onNodes     bool // the first argument has to be a node-set
}

// signatureOf knows XPath 1.0, Section 4 and RFC 7950, Section 10.
func signatureOf(name string) (signature, bool) {
	switch name {
	case "last", "position":
		return signature{NumberType, 0, 0, false}, true
	case "count", "sum", "enum-value":
		return signature{NumberType, 1, 1, true}, true
	case "string-length", "number":
		return signature{NumberType, 0, 1, false}, true
	case "floor", "ceiling", "round":
		return signature{NumberType, 1, 1, false}, true
	case "current":
		return signature{NodeSetType, 0, 0, false}, true
	case "id":
		return signature{NodeSetType, 1, 1, false}, true
	case "deref":
		return signature{NodeSetType, 1, 1, true}, true
	case "local-name", "namespace-uri", "name":
		return signature{StringType, 0, 1, true}, true
	case "string", "normalize-space":
		return signature{StringType, 0, 1, false}, true
	case "concat":
		return signature{StringType, 2, math.MaxInt, false}, true
	case "substring-before", "substring-after":
		return signature{StringType, 2, 2, false}, true
	case "substring":
		return signature{StringType, 2, 3, false}, true
	case "translate":
		return signature{StringType, 3, 3, false}, true
	case "true", "false":
		return signature{BooleanType, 0, 0, false}, true
	case "boolean", "not", "lang":
		return signature{BooleanType, 1, 1, false}, true
	case "starts-with", "contains", "re-match":
		return signature{BooleanType, 2, 2, false}, true
	case "derived-from", "derived-from-or-self", "bit-is-set":
		return signature{BooleanType, 2, 2, true}, true
	}
	return signature{}, false
}
