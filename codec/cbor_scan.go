package codec

import (
	"bytes"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// cborSource scans CBOR in place, and checks that it is well-formed as it goes.
type cborSource struct {
	*input
	levels []cborLevel
	// reference is the SID from which deltas count in a map that starts here
	// (RFC 9254, Section 3.2).
	reference schema.SID
	joined    []byte
	pathDepth int
	levelRoom [8]cborLevel
}

// cborLevel is an open map or array.
type cborLevel struct {
	remaining int // negative if the length is indefinite
	reference schema.SID
}

func (s *cborSource) open(in *input) {
	s.input, s.levels = in, s.levelRoom[:0]
	if bytes.HasPrefix(in.data, []byte(selfDescribed)) {
		in.pos = len(selfDescribed)
	}
}

func (s *cborSource) truncated() head {
	s.malformed(len(s.data), "malformed CBOR: the input ends too soon")
	return head{major: majorNone}
}

// head reads the start of the next item.
func (s *cborSource) head() head {
	if s.pos >= len(s.data) {
		return s.truncated()
	}
	initial := s.data[s.pos]
	s.pos++
	h := head{major: major(initial >> 5), initial: initial, argument: uint64(initial & 0x1F)}
	if h.argument < 24 {
		return h
	}
	return s.longHead(h)
}

func (s *cborSource) longHead(h head) head {
	start := s.pos - 1
	if h.argument < 28 {
		size := 1 << (h.argument - 24)
		if len(s.data)-s.pos < size {
			return s.truncated()
		}
		h.argument = 0
		for _, c := range s.data[s.pos : s.pos+size] {
			h.argument = h.argument<<8 | uint64(c)
		}
		s.pos += size
		if h.major != majorSimple || size > 1 || h.argument >= 32 {
			return h
		}
	} else if h.isIndefinite() && h.major >= majorBytes && h.major <= majorMap {
		return h
	}
	s.malformed(start, "malformed CBOR: no item starts with 0x%X", s.data[start:s.pos])
	return head{major: majorNone}
}

func (s *cborSource) peek() head {
	start := s.pos
	h := s.head()
	s.rewind(start)
	return h
}

func (s *cborSource) rewind(offset int) {
	if !s.broken {
		s.pos = offset
	}
}

func (s *cborSource) accept(item byte) bool {
	found := s.pos < len(s.data) && s.data[s.pos] == item
	if found {
		s.pos++
	}
	return found
}

// content reads the rest of a byte or text string. It is valid until the next one.
func (s *cborSource) content(h head) []byte {
	if h.isIndefinite() {
		return s.chunks(h.major)
	}
	if h.argument > uint64(len(s.data)-s.pos) {
		s.truncated()
		return nil
	}
	start := s.pos
	s.pos += int(h.argument)
	return s.data[start:s.pos]
}

func (s *cborSource) chunks(m major) []byte {
	s.joined = s.joined[:0]
	for !s.broken && !s.accept(cborBreak) {
		start := s.pos
		h := s.head()
		if h.major != m || h.isIndefinite() {
			s.malformed(start, "malformed CBOR: a chunk of a string must be a definite string of the same type")
			break
		}
		s.joined = append(s.joined, s.checkedContent(h)...)
	}
	return s.joined
}

// checkedContent is like content, and refuses text that is not UTF-8.
func (s *cborSource) checkedContent(h head) []byte {
	start := s.pos
	content := s.content(h)
	if h.major == majorText && !utf8.Valid(content) {
		s.malformed(start, "invalid CBOR: the text is not UTF-8")
	}
	return content
}

func (s *cborSource) beginObject() bool { return s.begin(majorMap) }
func (s *cborSource) beginArray() bool  { return s.begin(majorArray) }

func (s *cborSource) begin(m major) bool {
	if s.pos >= len(s.data) || major(s.data[s.pos]>>5) != m || !s.descend() {
		return false
	}
	h, remaining := s.head(), -1
	if !h.isIndefinite() {
		if h.argument > uint64(len(s.data)-s.pos) {
			s.truncated()
		}
		remaining = int(h.argument)
	}
	s.levels = append(s.levels, cborLevel{remaining, s.reference})
	return true
}

func (s *cborSource) nextItem() bool {
	level := &s.levels[len(s.levels)-1]
	s.reference = level.reference
	if s.broken || level.remaining == 0 || level.remaining < 0 && s.accept(cborBreak) {
		s.levels = s.levels[:len(s.levels)-1]
		s.depth--
		return false
	}
	if level.remaining > 0 {
		level.remaining--
	}
	s.start = s.pos
	return true
}

func (s *cborSource) nextKey() bool {
	if !s.nextItem() {
		return false
	}
	s.key = key{}
	switch h := s.head(); {
	case h.isInteger():
		s.key.sid = s.addDelta(s.reference, h)
	case h.major == majorText:
		s.key.name = s.checkedContent(h)
	case h.isTag(tagSID):
		s.key.sid = s.addDelta(0, s.head())
	default:
		s.rewind(s.start)
		s.malformed(s.start, "a key must be a SID, a delta or a name, not %s", s.describe())
	}
	if s.Format == CBORSID && s.key.sid == 0 || s.Format == CBORName && s.key.sid != 0 {
		s.malformed(s.start, "the key %s is not allowed with %s", s.key, s.idParameter())
	}
	s.reference = s.key.sid
	return !s.broken || s.nextItem()
}

func (s *cborSource) idParameter() string {
	if s.Format == CBORSID {
		return "id=sid"
	}
	return "id=name"
}

func (s *cborSource) addDelta(reference schema.SID, delta head) schema.SID {
	switch base := uint64(reference); {
	case delta.major == majorUint && delta.argument <= math.MaxInt64-base && base+delta.argument > 0:
		return schema.SID(base + delta.argument)
	case delta.major == majorNegative && base > 0 && delta.argument < base-1:
		return schema.SID(base - 1 - delta.argument)
	}
	s.malformed(s.start, "the key does not give a SID from 1 to 2^63-1 (RFC 9254, Section 3.2)")
	return 0
}

func (s *cborSource) skip() {
	switch {
	case s.beginObject():
		for s.nextItem() {
			s.skip()
			s.skip()
		}
	case s.beginArray():
		for s.nextItem() {
			s.skip()
		}
	default:
		switch h := s.head(); h.major {
		case majorBytes, majorText:
			s.checkedContent(h)
		case majorTag:
			if s.descend() {
				s.skip()
				s.depth--
			}
		default:
		}
	}
}

func (s *cborSource) describe() string {
	switch h := s.peek(); {
	case h.isInteger():
		return "the integer " + string(appendCBORInteger(nil, h))
	case h.major == majorTag:
		return fmt.Sprintf("tag %d", h.argument)
	case h.major < majorTag:
		return [...]string{majorBytes: "a byte string", "a text string", "an array", "a map"}[h.major]
	case h.initial >= cborFalse && h.initial <= cborUndefined:
		return [...]string{"false", "true", "null", "undefined"}[h.initial-cborFalse]
	case h.initial >= cborFloat16:
		return "a floating-point number"
	}
	return "a simple value"
}

// opaque stores anydata with its outermost SIDs counted from zero, so that they
// keep their meaning under any key.
func (s *cborSource) opaque(node *schema.Node) tree.Opaque {
	start := s.pos
	if node.Kind == schema.Anydata {
		return tree.Opaque{Syntax: tree.CBOR, Data: string(s.appendRebased(nil, 0))}
	}
	s.skip()
	return tree.Opaque{Syntax: tree.CBOR, Data: string(s.data[start:s.pos])}
}

// appendRebased copies the map that starts here, with deltas that count from reference.
func (s *cborSource) appendRebased(dst []byte, reference schema.SID) []byte {
	start, count := len(dst), uint64(0)
	for more := s.beginObject() && s.nextKey(); more; more = s.nextKey() {
		if s.key.sid == 0 {
			dst = appendString(dst, majorText, s.key.name)
		} else {
			dst = appendInt(dst, int64(s.key.sid-reference))
		}
		from := s.pos
		s.skip()
		dst = append(dst, s.data[from:s.pos]...)
		count++
	}
	return insertHead(dst, start, majorMap, count)
}

func (s *cborSource) finish() {
	if s.pos < len(s.data) {
		s.malformed(s.pos, "malformed CBOR: more bytes follow the document")
	}
}
