package schema

// TypeKind is one of the built-in types (RFC 7950, Section 4.2.4).
type TypeKind uint8

// The built-in types.
const (
	Int8 TypeKind = iota
	Int16
	Int32
	Int64
	Uint8
	Uint16
	Uint32
	Uint64
	Decimal64
	String
	Boolean
	Enumeration
	Bits
	Binary
	Empty
	Identityref
	InstanceIdentifier
	Leafref
	Union
)

// String returns the type's YANG name.
func (k TypeKind) String() string {
	return [...]string{
		"int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "decimal64",
		"string", "boolean", "enumeration", "bits", "binary", "empty", "identityref",
		"instance-identifier", "leafref", "union",
	}[k]
}

// IsSigned reports whether k is one of int8 to int64.
func (k TypeKind) IsSigned() bool { return k <= Int64 }

// IsUnsigned reports whether k is one of uint8 to uint64.
func (k TypeKind) IsUnsigned() bool { return k >= Uint8 && k <= Uint64 }

// Type is a built-in type with every restriction of its derivation applied.
type Type struct {
	Kind TypeKind
	Name string // "module:typedef" of the nearest typedef, else the built-in name

	// Concrete lists the types that a value can have, in the order to try them,
	// with unions flattened and leafrefs followed. For any other kind it is the
	// type itself.
	Concrete []*Type
	// InUnion is true if a union lies on the way to Concrete, so that CBOR needs
	// tags (RFC 9254, Section 6.12).
	InUnion bool

	Range          *Range // of a number; nil if only the built-in bounds apply
	Length         *Range // of a string or binary; may be nil
	Patterns       []Pattern
	FractionDigits int
	Enums          []Enum // in the order written
	Bits           []Bit  // by position
	Bases          []*Identity
	Members        []*Type // of a union, with nested unions flattened

	// XPath is true for yang:xpath1.0 and what derives from it. Such a string has
	// XML prefixes in XML, and module names elsewhere.
	XPath bool

	Path            *Expr // of a leafref
	Target          *Node // the leaf or leaf-list that Path leads to
	RequireInstance bool  // of a leafref or instance-identifier

	model *Model
	// canonical gives the canonical form that a string typedef's description
	// defines, as inet:ipv6-address does. It sees only values that passed Patterns.
	canonical func(string) (string, error)

	tentative []*Type // of a union: the twins that [Type.Tentative] gives to values
	settled   *Type   // of such a twin: the type that it stands for
}

// Range is a range or length statement.
type Range struct {
	Text      string
	Intervals []Interval // ascending and disjoint
	ErrorInfo
}

// Interval is an inclusive span. For signed and decimal64 types its bounds are
// int64 values converted to uint64, the latter scaled by the fraction digits.
type Interval struct{ Min, Max uint64 }

// Pattern is a pattern statement.
type Pattern struct {
	Text   string
	Invert bool
	ErrorInfo

	match func(string) bool
}

// Enum is a name of an enumeration.
type Enum struct {
	Name        string
	Value       int32
	Description string
}

// Bit is a flag of a bits type.
type Bit struct {
	Name        string
	Position    uint32
	Description string
}

// Names says which modules the names inside a value or an expression refer to.
type Names struct {
	// Default is the module of a name without a prefix.
	Default *Module
	// Prefix resolves a prefix, or returns nil. If Prefix itself is nil, prefixes
	// are module names, as in JSON.
	Prefix func(prefix string) *Module
}

// Resolve returns the module that prefix stands for in model, or nil.
func (n Names) Resolve(model *Model, prefix string) *Module {
	switch {
	case prefix == "":
		return n.Default
	case n.Prefix != nil:
		return n.Prefix(prefix)
	}
	return model.Module(prefix)
}

func (r *Range) holdsUnsigned(n uint64) bool {
	for _, span := range r.Intervals {
		if n >= span.Min && n <= span.Max {
			return true
		}
	}
	return false
}

func (r *Range) holdsSigned(n int64) bool {
	for _, span := range r.Intervals {
		if n >= int64(span.Min) && n <= int64(span.Max) {
			return true
		}
	}
	return false
}
