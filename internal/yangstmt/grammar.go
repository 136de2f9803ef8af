package yangstmt

import "strings"

// rule says what a statement takes.
type rule struct {
	arg  *argument // nil if it takes none
	subs []slot
}

// slot allows one kind of substatement.
type slot struct {
	keyword   string
	required  bool
	repeats   bool
	only11    bool // not allowed in YANG 1.0
	repeats11 bool // allowed once in YANG 1.0
}

// takes makes a rule from words such as "must*". A bare keyword is optional, "!"
// needs exactly one, "*" allows any number and "+" needs at least one. What comes
// after "^" holds from YANG 1.1 on: "action^*" is new, "base^+" newly repeats.
func takes(arg *argument, subs string) rule {
	r := rule{arg: arg}
	for word := range strings.FieldsSeq(subs) {
		keyword := strings.TrimRight(word, "!*+^")
		marks := word[len(keyword):]
		r.subs = append(r.subs, slot{
			keyword:   keyword,
			required:  marks == "!" || marks == "+",
			repeats:   strings.ContainsAny(marks, "*+"),
			only11:    marks == "^" || marks == "^*",
			repeats11: marks == "^+",
		})
	}
	return r
}

const (
	texts       = " description reference "
	documented  = texts + "status "
	conditional = documented + "if-feature* when "
	shorthands  = " container* leaf* leaf-list* list* anydata^* anyxml* "
	dataDefs    = shorthands + "choice* uses* "
	scoped      = " typedef* grouping* "
	operations  = " action^* notification^* "
	restriction = texts + "error-message error-app-tag"
	moduleBody  = texts + dataDefs + scoped + `yang-version import* include* organization contact revision*
		extension* feature* identity* augment* rpc* notification* deviation*`
)

// grammar holds the tables of RFC 7950, Section 7 and 9, and never changes.
var grammar = map[string]rule{
	"module":       takes(identifier, moduleBody+" namespace! prefix!"),
	"submodule":    takes(identifier, moduleBody+" belongs-to!"),
	"import":       takes(identifier, "prefix! revision-date description^ reference^"),
	"include":      takes(identifier, "revision-date description^ reference^"),
	"belongs-to":   takes(identifier, "prefix!"),
	"revision":     takes(date, texts),
	"extension":    takes(identifier, documented+"argument"),
	"argument":     takes(identifier, "yin-element"),
	"feature":      takes(identifier, documented+"if-feature*"),
	"identity":     takes(identifier, documented+"base^+ if-feature^*"),
	"typedef":      takes(identifier, documented+"type! units default"),
	"type":         takes(reference, "base^+ bit* enum* fraction-digits length path pattern* range require-instance type*"),
	"range":        takes(anyText, restriction),
	"length":       takes(anyText, restriction),
	"pattern":      takes(anyText, restriction+" modifier^"),
	"must":         takes(anyText, restriction),
	"when":         takes(anyText, texts),
	"enum":         takes(enumName, documented+"value if-feature^*"),
	"bit":          takes(identifier, documented+"position if-feature^*"),
	"container":    takes(identifier, conditional+dataDefs+scoped+operations+"must* presence config"),
	"leaf":         takes(identifier, conditional+"type! units must* default config mandatory"),
	"leaf-list":    takes(identifier, conditional+"type! units must* default^* config min-elements max-elements ordered-by"),
	"list":         takes(identifier, conditional+dataDefs+scoped+operations+"must* key unique* config min-elements max-elements ordered-by"),
	"choice":       takes(identifier, conditional+shorthands+"choice^* case* default config mandatory"),
	"case":         takes(identifier, conditional+dataDefs),
	"anydata":      takes(identifier, conditional+"must* config mandatory"),
	"anyxml":       takes(identifier, conditional+"must* config mandatory"),
	"grouping":     takes(identifier, documented+dataDefs+scoped+operations),
	"uses":         takes(reference, conditional+"refine* augment*"),
	"refine":       takes(anyText, texts+"if-feature^* must* presence default^+ config mandatory min-elements max-elements"),
	"augment":      takes(anyText, conditional+dataDefs+operations+"case*"),
	"rpc":          takes(identifier, documented+scoped+"if-feature* input output"),
	"action":       takes(identifier, documented+scoped+"if-feature* input output"),
	"input":        takes(nil, dataDefs+scoped+"must^*"),
	"output":       takes(nil, dataDefs+scoped+"must^*"),
	"notification": takes(identifier, documented+dataDefs+scoped+"if-feature* must^*"),
	"deviation":    takes(anyText, texts+"deviate+"),
	"deviate":      takes(oneOf("not-supported", "add", "replace", "delete"), ""),

	"base":             takes(reference, ""),
	"config":           takes(boolean, ""),
	"contact":          takes(anyText, ""),
	"default":          takes(anyText, ""),
	"description":      takes(anyText, ""),
	"error-app-tag":    takes(anyText, ""),
	"error-message":    takes(anyText, ""),
	"fraction-digits":  takes(integer(1, 18), ""),
	"if-feature":       takes(anyText, ""),
	"key":              takes(someText, ""),
	"mandatory":        takes(boolean, ""),
	"max-elements":     takes(maxElements, ""),
	"min-elements":     takes(integer(0, 1<<32-1), ""),
	"modifier":         takes(oneOf("invert-match"), ""),
	"namespace":        takes(someText, ""),
	"ordered-by":       takes(oneOf("user", "system"), ""),
	"organization":     takes(anyText, ""),
	"path":             takes(anyText, ""),
	"position":         takes(integer(0, 1<<32-1), ""),
	"prefix":           takes(identifier, ""),
	"presence":         takes(anyText, ""),
	"reference":        takes(anyText, ""),
	"require-instance": takes(boolean, ""),
	"revision-date":    takes(date, ""),
	"status":           takes(oneOf("current", "deprecated", "obsolete"), ""),
	"unique":           takes(someText, ""),
	"units":            takes(anyText, ""),
	"value":            takes(integer(-1<<31, 1<<31-1), ""),
	"yang-version":     takes(oneOf("1", "1.1"), ""),
	"yin-element":      takes(boolean, ""),
}

// deviates holds what each argument of deviate takes (RFC 7950, Section 14).
// Section 7.20.3.2 lets delete name more than that grammar does.
var deviates = map[string]rule{
	"add":     takes(anyText, "units must* unique* default^+ config mandatory min-elements max-elements"),
	"replace": takes(anyText, "type units default^+ config mandatory min-elements max-elements"),
	"delete":  takes(anyText, "units must* unique* default^+ config mandatory min-elements max-elements"),
}

// The extensions whose bodies are YANG, as "module:extension".
const (
	Annotation       = "ietf-yang-metadata:annotation"
	YangData         = "ietf-restconf:yang-data"
	Structure        = "ietf-yang-structure-ext:structure"
	AugmentStructure = "ietf-yang-structure-ext:augment-structure"
)

var extensions = map[string]rule{
	Annotation:       takes(identifier, documented+"type! units if-feature*"),
	YangData:         takes(anyText, texts+dataDefs),
	Structure:        takes(identifier, documented+dataDefs+scoped+"must*"),
	AugmentStructure: takes(anyText, documented+dataDefs+"case*"),
}
