package codec

import (
	"math"
	"math/bits"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// bits reads a byte string, or an array in which byte strings alternate with
// counts of zero bytes to skip (RFC 9254, Section 6.7).
func (s *cborSource) bits(t *schema.Type) (schema.Value, error) {
	set := bitSet{limit: len(t.Bits)}
	if !s.beginArray() {
		set.add(s.content(s.head()))
		return set.value(t)
	}
	count, previous := 0, majorNone
	for ; s.nextItem(); count++ {
		h := s.head()
		switch {
		case h.major == previous:
			return schema.Value{}, invalid("in an array of bits, byte strings and offsets must alternate (RFC 9254, Section 6.7)")
		case h.major == majorBytes:
			set.add(s.content(h))
		case h.major == majorUint && h.argument > 0:
			set.offset += min(h.argument, math.MaxUint32)
		default:
			return schema.Value{}, invalid("an array of bits may hold only byte strings and positive offsets (RFC 9254, Section 6.7)")
		}
		previous = h.major
	}
	if count == 1 {
		return schema.Value{}, invalid("an array of bits needs at least a byte string and an offset (RFC 9254, Section 6.7)")
	}
	return set.value(t)
}

type bitSet struct {
	positions []uint32
	limit     int    // with more positions than this, one is sure to be refused
	offset    uint64 // in bytes
	tooHigh   bool
}

func (b *bitSet) add(content []byte) {
	for _, c := range content {
		for ; c != 0 && len(b.positions) <= b.limit; c &= c - 1 {
			b.tooHigh = b.tooHigh || b.offset > math.MaxUint32/8
			b.positions = append(b.positions, uint32(b.offset*8)+uint32(bits.TrailingZeros8(c)))
		}
		b.offset++
	}
}

func (b *bitSet) value(t *schema.Type) (schema.Value, error) {
	if b.tooHigh {
		return schema.Value{}, invalid("a bit is set beyond position %d", uint32(math.MaxUint32))
	}
	return t.FromPositions(b.positions)
}

// appendBits skips a run of zero bytes where an offset is no longer than the run.
func appendBits(dst []byte, value schema.Value) []byte {
	const worthSkipping = 4
	start, chunk := len(dst), len(dst)
	items, covered := uint64(1), uint32(0) // covered counts the bytes written or skipped
	names := value.String()
	for _, bit := range value.Type().Bits {
		name, rest, _ := strings.Cut(names, " ")
		if name != bit.Name {
			continue
		}
		names = rest
		index := bit.Position / 8
		if index >= covered+worthSkipping {
			if len(dst) > chunk {
				dst = insertHead(dst, chunk, majorBytes, uint64(len(dst)-chunk))
				items++
			}
			dst = appendHead(dst, majorUint, uint64(index-covered))
			chunk, covered = len(dst), index
			items++
		}
		for ; covered <= index; covered++ {
			dst = append(dst, 0)
		}
		dst[len(dst)-1] |= 1 << (bit.Position % 8)
	}
	dst = insertHead(dst, chunk, majorBytes, uint64(len(dst)-chunk))
	if items > 1 {
		dst = insertHead(dst, start, majorArray, items)
	}
	return dst
}
