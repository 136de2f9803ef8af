package differential

import (
	"math/big"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// mutation is a small change, which may or may not leave a document valid.
type mutation struct {
	name  string
	fits  func(*element) bool
	apply func(*generator, *element)
}

func mutations() []mutation {
	isValue, isMember := (*element).isValue, (*element).isMember
	isEntry := func(e *element) bool { return !e.isMember() }
	isNumber := hasType(func(t *schema.Type) bool { return t.Kind <= schema.Decimal64 })
	isBounded := hasType(func(t *schema.Type) bool { return t.Range != nil })
	isRestricted := hasType(func(t *schema.Type) bool { return t.Length != nil || t.Patterns != nil })
	isIdentity := hasType(func(t *schema.Type) bool { return t.Kind == schema.Identityref })
	isRequired := func(e *element) bool {
		return e.schema.Mandatory || e.schema.MinElements > 0 || e.schema.Owner.Kind == schema.Case
	}
	remove := func(_ *generator, e *element) { e.remove() }
	return []mutation{
		{"other value", isValue, (*generator).regenerate},
		{"other identity", isIdentity, (*generator).anyIdentity},
		{"other reference", func(e *element) bool { return e.isValue() && targetOf(e.schema.Type) != nil }, (*generator).regenerate},
		{"foreign value", isValue, (*generator).borrowValue},
		{"repeated value", isValue, (*generator).repeatValue},
		{"repeated unique value", isUnique, (*generator).repeatValue},
		{"edge of a range", isBounded, (*generator).edge},
		{"edge of a length", hasType(func(t *schema.Type) bool { return t.Length != nil }), (*generator).resize},
		{"edge of a type", isNumber, (*generator).edge},
		{"spelling of a number", isNumber, (*generator).respell},
		{"edited text", isValue, (*generator).editText},
		{"edited pattern text", isRestricted, (*generator).editText},
		{"JSON kind", isValue, (*generator).changeKind},
		{"JSON shape", func(e *element) bool { return !e.isValue() }, (*generator).changeShape},
		{"prefix of a value", isIdentity, func(g *generator, e *element) { e.literal = quoted(g.requalify(e.text(), e)) }},
		{"prefix of a name", isMember, func(g *generator, e *element) { e.name = g.requalify(e.name, e) }},
		{"misspelt name", isMember, func(g *generator, e *element) { e.name += pick(g, []string{"s", " ", ":", "-1"}) }},
		{"removed node", func(*element) bool { return true }, remove},
		{"removed entry", isEntry, remove},
		{"removed key", func(e *element) bool { return e.schema.IsKey() }, remove},
		{"removed requirement", isRequired, remove},
		{"repeated member", isMember, func(_ *generator, e *element) { e.parent.add(e.clone()) }},
		{"repeated entry", isEntry, func(_ *generator, e *element) { e.parent.add(e.clone()) }},
		{"entry with another key", func(e *element) bool { return isEntry(e) && e.schema.Unique != nil }, (*generator).addTwin},
		{"more entries", func(e *element) bool { return e.isArray && e.schema.MaxElements > 0 }, (*generator).addEntries},
		{"added node", (*element).isObject, (*generator).addChild},
		{"added case", func(e *element) bool { return e.isMember() && e.schema.Owner.Kind == schema.Case }, (*generator).addRival},
		{"shuffled", func(e *element) bool { return len(e.children) > 1 }, (*generator).shuffle},
	}
}

func hasType(test func(*schema.Type) bool) func(*element) bool {
	return func(e *element) bool { return e.isValue() && slices.ContainsFunc(e.schema.Type.Concrete, test) }
}

func isUnique(e *element) bool {
	for s := e.schema; s != nil; s = s.Parent {
		if slices.ContainsFunc(s.Unique, func(u schema.Unique) bool { return slices.Contains(u.Leaves, e.schema) }) {
			return true
		}
	}
	return false
}

func (e *element) root() *element {
	for e.parent != nil {
		e = e.parent
	}
	return e
}

// setText keeps the kind of JSON value.
func (e *element) setText(text string) {
	if e.literal[0] == '"' {
		text = quoted(text)
	}
	e.literal = text
}

func (g *generator) regenerate(e *element) {
	if value := g.trees.Value(e.schema); !value.IsZero() {
		e.literal = literalOf(value)
	}
}

func (g *generator) anyIdentity(e *element) { e.literal = quoted(pick(g, g.model.Identities).QName) }

func (g *generator) borrowValue(e *element) {
	e.literal = pick(g, e.root().below((*element).isValue)).literal
}

func (g *generator) repeatValue(e *element) {
	for _, other := range e.root().instances(e.schema) {
		other.literal = e.literal
	}
}

// edge moves a number to a bound, or one step from it.
func (g *generator) edge(e *element) {
	t := pick(g, e.schema.Type.Concrete)
	n := new(big.Int).Lsh(big.NewInt(pick(g, []int64{1, 1, 1, -1, 0})), pick(g, []uint{7, 8, 15, 16, 31, 32, 63, 64}))
	if t.Range != nil {
		span := pick(g, t.Range.Intervals)
		if bound := pick(g, []uint64{span.Min, span.Max}); t.Kind.IsUnsigned() {
			n.SetUint64(bound)
		} else {
			n.SetInt64(int64(bound))
		}
	}
	n.Add(n, big.NewInt(g.random.Int64N(3)-1))
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(t.FractionDigits)), nil)
	e.setText(new(big.Rat).SetFrac(n, unit).FloatString(t.FractionDigits))
}

// resize gives a text the length of a bound, or one character more or less.
func (g *generator) resize(e *element) {
	if t := pick(g, e.schema.Type.Concrete); t.Length != nil {
		span := pick(g, t.Length.Intervals)
		length := max(int(min(pick(g, []uint64{span.Min, span.Max}), 2000))+g.random.IntN(3)-1, 0)
		e.literal = quoted(string(slices.Repeat([]rune(e.text()+"a"), length)[:length]))
	}
}

func (g *generator) respell(e *element) {
	e.setText(strings.ReplaceAll(pick(g, []string{"+N", "-N", "0N", "N0", "N.0", "N.5", "N.", "Ne0", "0xN", " N", "N ", "-0", ".5"}), "N", e.text()))
}

func (g *generator) editText(e *element) {
	text := []rune(e.text())
	at := g.random.IntN(len(text) + 1)
	switch g.random.IntN(6) {
	case 0:
		text = text[:at]
	case 1:
		text = slices.Repeat(text, pick(g, []int{2, 40}))
	case 2:
		text = []rune(strings.ToUpper(string(text)))
	case 3:
		text = slices.Delete(text, at, min(at+1, len(text)))
	default:
		text = slices.Insert(text, at, pick(g, []rune("09afzG.:/-%= \n\x01é٣")))
	}
	e.literal = quoted(string(text))
}

func (g *generator) changeKind(e *element) {
	e.literal = pick(g, []string{quoted(e.literal), quoted(e.literal), e.text(), "[" + e.literal + "]", "null", "[null]", "{}", "[]", "true", "5", `""`})
}

func (g *generator) changeShape(e *element) {
	shapes := []string{"[" + e.String() + "]", "{}", "[]", "null", "[null]", `""`}
	if len(e.children) > 0 {
		shapes = append(shapes, e.children[0].String())
	}
	e.literal = pick(g, shapes)
}

func prefixOf(name string) string { return name[:max(strings.IndexByte(name, ':'), 0)] }

func localName(name string) string { return name[strings.IndexByte(name, ':')+1:] }

func (g *generator) requalify(name string, e *element) string {
	own := e.schema.Module
	return pick(g, []string{"", "", own.Name + ":", own.Prefix + ":", pick(g, g.model.Modules).Name + ":", ":"}) + localName(name)
}

func (g *generator) addEntries(list *element) {
	for range min(list.schema.MaxElements+1-len(list.children), 20) {
		if entry := g.trees.Entry(list.schema); entry.Exists() {
			list.add(newElement(entry))
		}
	}
}

func (g *generator) addTwin(entry *element) {
	twin := entry.clone()
	g.regenerate(twin.child(entry.schema.Keys[0]))
	entry.parent.add(twin)
}

func (g *generator) addChild(e *element) {
	g.addOneOf(e, func(s *schema.Node) bool { return e.child(s) == nil })
}

func (g *generator) addRival(e *element) {
	g.addOneOf(e.parent, func(s *schema.Node) bool { return e.schema.Excludes(s) != nil })
}

// addOneOf may add state, which configuration cannot hold.
func (g *generator) addOneOf(parent *element, test func(*schema.Node) bool) {
	candidates := slices.DeleteFunc(slices.Clone(parent.schema.Children), func(s *schema.Node) bool { return !test(s) })
	if len(candidates) == 0 {
		return
	}
	if node := g.trees.Node(pick(g, candidates)); node.Exists() {
		parent.add(newElement(node))
	}
}

func (g *generator) shuffle(e *element) {
	g.random.Shuffle(len(e.children), func(i, j int) { e.children[i], e.children[j] = e.children[j], e.children[i] })
}
