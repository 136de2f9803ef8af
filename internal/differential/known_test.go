package differential

import (
	"math/big"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Each difference that is named here has a row in docs/validation.md.

// knownVerdict returns the name of the difference that explains why one program
// refuses a document and the other does not, or "".
func knownVerdict(d document, ours verdict, theirs answer) string {
	says := func(pattern string) bool {
		return regexp.MustCompile(pattern).MatchString(ours.faults.Error() + theirs.refusal)
	}
	if ours.isValid() {
		switch {
		case blamesEmptyContainer(d, theirs):
			return "empty container"
		case says(`Invalid type u?int64 value "0\d+"`):
			return "octal or hexadecimal"
		}
		return ""
	}
	switch {
	case says(`node ":[\w.-]+"|":[\w.-]+" is not a known identity`):
		return "empty prefix"
	case says(`because its parent is in the same module`):
		return "needless module name"
	case says(`"(( |\\n)[-+]?[\d.]+|[-+]?[\d.]+( |\\n))" is not an? (integer|decimal)`):
		return "space around a number"
	case says(`"0x\d+" is not an integer, which u?int64`):
		return "octal or hexadecimal"
	case ours.root.Exists() && !slices.ContainsFunc(ours.faults, func(e *tree.Error) bool { return !lacksKeySource(d, ours, e) }):
		return "absent key source"
	}
	return ""
}

// blamesEmptyContainer reports whether yanglint holds an empty non-presence
// container against a when or a choice.
func blamesEmptyContainer(d document, theirs answer) bool {
	return len(d.source.below(func(e *element) bool {
		hasValues := e.isValue() && e.literal != "{}" || len(e.below((*element).isValue)) > 0
		if e.schema.Kind != schema.Container || e.schema.Presence || hasValues {
			return false
		}
		blame := `(?s)When condition .*[/:]` + e.schema.Name + `"`
		if e.schema.Owner.Kind == schema.Case {
			blame += `|Data for both cases .*"` + e.schema.Owner.Name + `"`
		}
		return regexp.MustCompile(blame).MatchString(theirs.refusal)
	})) > 0
}

// lacksKeySource reports whether a fault is at a leafref whose predicate reads an
// absent sibling, which yanglint finds equal to an empty key.
func lacksKeySource(d document, ours verdict, fault *tree.Error) bool {
	if fault.AppTag != tree.InstanceRequired || fault.Path.Last().Node.Type.Path == nil {
		return false
	}
	leaf := fault.Path.Last().Node
	source := regexp.MustCompile(`current\(\)/\.\./([\w:-]+)\]`).FindStringSubmatch(leaf.Type.Path.Text)
	if source == nil {
		return false
	}
	sibling := leaf.Parent.Child(localName(source[1]))
	return sibling != nil && !ours.root.Find(fault.Path.Parent()).Child(sibling).Exists() &&
		len(d.source.below(func(e *element) bool { return e.schema.IsKey() && e.literal == `""` })) > 0
}

// knownValue is like knownVerdict, for a difference in the output.
func knownValue(m mismatch) string {
	ours, theirs := decode[string]([]byte(m.ours)), decode[string]([]byte(m.theirs))
	if m.schema == nil || m.schema.Type == nil || ours == "" {
		return ""
	}
	hasTypedef := func(pattern string) bool {
		return slices.ContainsFunc(m.schema.Type.Concrete, func(t *schema.Type) bool { return regexp.MustCompile(pattern).MatchString(t.Name) })
	}
	switch {
	case strings.HasPrefix(theirs, "::") && ours == inHexadecimal(theirs):
		return "IPv4-compatible address"
	case ours == strings.ToLower(theirs) && hasTypedef(`^ietf-.*:(domain-name|mac-address|phys-address|hex-string|uuid)$`):
		return "upper case"
	case m.schema.Type.Concrete[0].Kind <= schema.Uint64 && theirs == asOctal(ours):
		return "octal or hexadecimal"
	case hasTypedef(`^ietf-yang-types:date-and-time$`) && !isInstant(ours):
		return "no such time"
	case hasTypedef(`^ietf-yang-types:date-and-time$`) && regexp.MustCompile(`(Z|-00:00)$`).MatchString(ours) && !areOtherInstants(ours, theirs):
		return "unknown offset"
	}
	return ""
}

func asOctal(digits string) string {
	n, _ := new(big.Int).SetString(digits, 8)
	return n.String()
}

// inHexadecimal respells an address that a zone or a prefix length may follow.
func inHexadecimal(text string) string {
	end := strings.IndexAny(text+"/", "%/")
	address, _ := netip.ParseAddr(text[:end])
	return address.String() + text[end:]
}

// isInstant is false for a time that does not exist, which the type's pattern
// lets through and yanglint turns into another.
func isInstant(text string) bool {
	_, err := time.Parse(time.RFC3339, text)
	return err == nil
}

func areOtherInstants(ours, theirs string) bool {
	a, errA := time.Parse(time.RFC3339, ours)
	b, errB := time.Parse(time.RFC3339, theirs)
	return errA == nil && errB == nil && !a.Equal(b)
}

// escapeCarriageReturns mends yanglint's XML, in which every parser would read them as line feeds.
func escapeCarriageReturns(xml string) string { return strings.ReplaceAll(xml, "\r", "&#13;") }
