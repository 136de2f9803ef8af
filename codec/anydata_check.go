package codec

import (
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/tree"
)

// checkAnydata refuses content that no YANG model could describe (RFC 7951,
// Section 5.5), and keys of the kind that the format does not allow.
func (d Decoder) checkAnydata(content tree.Opaque) error {
	if content.Syntax == tree.XML {
		return nil
	}
	r := d.newReader([]byte(content.Data))
	if r.checkModellable(false); len(r.faults) > 0 {
		return r.faults[0].Err
	}
	return nil
}

// checkModellable reads one value, and reports whether it was an object.
func (r *reader) checkModellable(inArray bool) (isObject bool) {
	switch {
	case r.beginObject():
		r.checkModellableMembers()
		return true
	case r.Format == JSON && r.json.literals("[", "null", "]"):
	case r.Format == JSON && r.json.literal("null"):
		r.malformed(r.pos, "null may only stand in [null] (RFC 7951, Section 5.5)")
	case r.beginArray():
		objects, items := 0, 0
		for ; r.nextItem(); items++ {
			if r.checkModellable(true) {
				objects++
			}
		}
		// In CBOR, bits and instance-identifiers are arrays too.
		if objects > 0 && (objects < items || inArray) || inArray && r.Format == JSON {
			r.malformed(r.pos, "an array must hold only objects or only scalars (RFC 7951, Section 5.5)")
		}
	default:
		r.skip()
	}
	return false
}

func (r *reader) checkModellableMembers() {
	seen := make(map[string]bool)
	for r.nextKey() {
		name := string(r.key.name)
		if r.key.sid != 0 {
			name = fmt.Sprint(r.key.sid)
		}
		switch {
		case r.atMetadata():
			r.skip()
			continue
		case seen[name]:
			r.malformed(r.start, "%s is given twice", r.key)
		case r.key.sid == 0 && !isMemberName(name):
			r.malformed(r.start, "%s is not the name of a YANG node (RFC 7951, Section 5.5)", r.key)
		}
		seen[name] = true
		r.checkModellable(false)
	}
}

func isMemberName(name string) bool {
	if module, local, qualified := strings.Cut(name, ":"); qualified {
		return isIdentifier(module) && isIdentifier(local)
	}
	return isIdentifier(name)
}

func isIdentifier(text string) bool { return text != "" && identifierLength(text) == len(text) }

// identifierLength measures the YANG identifier that text starts with (RFC 7950, Section 6.2).
func identifierLength[Text string | []byte](text Text) int {
	for i := range len(text) {
		c := text[i]
		isLetter := c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_'
		if !isLetter && (i == 0 || !isDigit(c) && c != '-' && c != '.') {
			return i
		}
	}
	return len(text)
}
