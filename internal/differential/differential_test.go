// Package differential compares the gateway's verdicts and output with yanglint's
// on generated configuration, most of it slightly broken.
package differential

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/validate"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

var (
	seed = flag.Uint64("seed", 1, "decides the documents")
	size = flag.Int("documents", 0, "for each set of modules (default 300 with CI=true, else 60)")
)

const fullSize = 300

// gateway does what "gateway convert --type config" does.
type gateway struct {
	model     *schema.Model
	validator *validate.Validator
}

type verdict struct {
	root   tree.Node // exists if the document could be read, even if it is invalid
	faults tree.Errors
}

func newGateway(t *testing.T, m modules) *gateway {
	t.Helper()
	model, err := schema.Load(schema.Options{Yang: append(typeModules(t), m.files...), YangPath: m.folders, UTCOffset: "+00:00", Isolated: true})
	if err != nil {
		t.Fatal(err)
	}
	validator, err := validate.New(model, validate.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &gateway{model, validator}
}

func (g *gateway) judge(format codec.Format, text string) verdict {
	root, err := codec.Decoder{Model: g.model, Format: format}.File([]byte(text))
	if err != nil {
		return verdict{faults: tree.AsErrors(err)}
	}
	if path, found := view.FindState(nil, root); found {
		return verdict{faults: tree.Errors{tree.Errorf(tree.InvalidValue, path, "state in configuration")}}
	}
	state, err := g.validator.Commit(nil, root)
	if err != nil {
		return verdict{root, tree.AsErrors(err)}
	}
	return verdict{root: state.Root()}
}

func (v verdict) isValid() bool { return len(v.faults) == 0 }

// rule names the first rule that was broken.
func (v verdict) rule() string {
	if v.isValid() {
		return "valid"
	}
	fault := v.faults[0]
	if bad, ok := errors.AsType[*schema.ValueError](fault); ok {
		return [...]string{"datatype", "range", "length", "pattern"}[bad.Rule]
	}
	if fault.Tag == tree.UnknownElement && v.root.Exists() {
		return "when"
	}
	return cmp.Or(fault.AppTag, string(fault.Tag))
}

// trial is one document on each of its ways.
type trial struct {
	document
	ours     verdict
	json     answer // yanglint's, from the document
	ourJSON  string // empty unless we find the document valid
	xml      answer // yanglint's XML from ourJSON
	ourXML   string // empty if we could not read the document
	fromOurs answer // yanglint's JSON from ourXML
}

// comparison is the run of one suite.
type comparison struct {
	*testing.T
	*gateway
	counts map[string]int
}

func TestAgreesWithYanglint(t *testing.T) {
	testenv.Program(t, "yanglint")
	count := cmp.Or(*size, fullSize/5)
	if os.Getenv("CI") == "true" {
		count = cmp.Or(*size, fullSize)
	}
	counts := map[string]int{}
	for _, s := range suites() {
		t.Run(s.name, func(t *testing.T) {
			m := s.find(t)
			c := comparison{t, newGateway(t, m), counts}
			trials := c.prepare(s, count)
			var conversions []conversion
			for _, x := range trials {
				conversions = append(conversions, x.conversions()...)
			}
			runYanglint(t, m, conversions)
			for _, x := range trials {
				c.compare(x)
			}
			c.wantSubstance(trials)
		})
	}
	t.Log(counts)
	if counts["documents"] >= fullSize*len(suites()) {
		wantEveryRuleBroken(t, counts)
	}
}

func (c comparison) prepare(s suite, count int) []*trial {
	g := newGenerator(c.gateway, *seed, func(n *schema.Node) bool { return s.implements(n.Module.Name) })
	var trials []*trial
	for len(trials) < count {
		for _, d := range g.family() {
			x := &trial{document: d, ours: c.judge(codec.JSON, d.text)}
			if x.ours.root.Exists() {
				x.ourXML = c.encode(codec.XML, x.ours.root)
			}
			if x.ours.isValid() {
				x.ourJSON = c.encode(codec.JSON, x.ours.root)
			}
			trials = append(trials, x)
		}
	}
	return trials[:count]
}

func (x *trial) conversions() []conversion {
	conversions := []conversion{{x.text, codec.JSON, codec.JSON, &x.json}}
	if x.ours.isValid() {
		conversions = append(conversions, conversion{x.ourJSON, codec.JSON, codec.XML, &x.xml})
	}
	if x.ourXML != "" {
		conversions = append(conversions, conversion{x.ourXML, codec.XML, codec.JSON, &x.fromOurs})
	}
	return conversions
}

func (c comparison) encode(format codec.Format, root tree.Node) string {
	text, err := codec.Encoder{Format: format}.Append(nil, root)
	if err != nil {
		c.Fatal(err)
	}
	return string(text)
}

func (c comparison) compare(x *trial) {
	c.counts["documents"]++
	c.counts[x.ours.rule()]++
	if !c.agree("JSON", x.document, x.ours, x.json) {
		return
	}
	if x.ourXML != "" {
		c.counts["XML written"]++
		c.agree("our XML", x.in(x.ourXML), c.judge(codec.XML, x.ourXML), x.fromOurs)
	}
	if x.xml.refusal != "" {
		c.Errorf("%s: yanglint takes the document but not our JSON: %s\n\t%s", x.origin, x.xml.refusal, x.ourJSON)
	}
	if x.xml.output != "" {
		c.counts["XML read"]++
		// XML can change the member of a union, so the reference is what yanglint read from ours.
		xml := escapeCarriageReturns(x.xml.output)
		c.agree("yanglint's XML", x.in(xml), c.judge(codec.XML, xml), x.fromOurs)
	}
}

// agree reports whether the verdicts are the same, and fails on any difference that is not recorded.
func (c comparison) agree(way string, d document, ours verdict, theirs answer) bool {
	differ := func(known, format string, args ...any) {
		if known != "" {
			c.counts["known: "+known]++
		} else {
			c.Errorf("%s, %s: %s\n\t%s", way, d.origin, fmt.Sprintf(format, args...), strings.NewReplacer("\n", "", "\r", "").Replace(d.text))
		}
	}
	if ours.isValid() != (theirs.refusal == "") {
		differ(knownVerdict(d, ours, theirs), "here %q, in yanglint %q", cmp.Or(ours.faults.Error(), "valid"), cmp.Or(theirs.refusal, "valid"))
		return false
	}
	if ours.isValid() {
		for _, m := range mismatches(c.model.Root, []byte(c.encode(codec.JSON, ours.root)), []byte(theirs.output)) {
			differ(knownValue(m), "%s", m)
		}
	}
	return true
}

// wantSubstance keeps the test from passing on documents that are all refused, or nearly empty.
func (c comparison) wantSubstance(trials []*trial) {
	const leastValues = 10
	valid, substantial := 0, 0
	for _, x := range trials {
		if x.ours.isValid() && x.json.refusal == "" {
			if valid++; len(newElement(x.ours.root).below((*element).isValue)) >= leastValues {
				substantial++
			}
		}
	}
	c.counts["valid and substantial"] += substantial
	if substantial < len(trials)/8 || valid > len(trials)*3/4 {
		c.Errorf("of %d documents %d are valid, %d of them with %d values or more", len(trials), valid, substantial, leastValues)
	}
}

func wantEveryRuleBroken(t *testing.T, counts map[string]int) {
	for _, rule := range []string{
		"datatype", "range", "length", "pattern", "when", tree.MustViolation, tree.InstanceRequired, tree.DataNotUnique,
		tree.TooFewElements, tree.TooManyElements, tree.MissingChoice, tree.MissingKey, tree.Duplicate,
		string(tree.MissingElement), string(tree.BadElement), string(tree.UnknownElement), string(tree.MalformedMessage),
	} {
		if counts[rule] == 0 {
			t.Errorf("no document is refused for %s", rule)
		}
	}
}
