package tree

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"

	"github.com/yanggate/yanggate/internal/btree"
)

// Digest identifies content: equal nodes have equal digests in every process,
// whatever edits led to them. It is fit for entity tags, not for signatures.
type Digest [16]byte

// Digest returns n's digest. Long lists remember the digests of their parts, so
// after an edit only the edited parts are read again.
func (n Node) Digest() Digest { return n.digest(make([]byte, 0, 512)) }

// digest writes to the spare capacity of room, which the entries of lists share.
func (n Node) digest(room []byte) Digest {
	sum := sha256.Sum256(n.appendContent(room[len(room):]))
	return Digest(sum[:])
}

func (n *Node) appendContent(dst []byte) []byte {
	if n.schema == nil {
		return dst
	}
	dst = append(append(dst, n.schema.Member...), 0)
	if n.isList() {
		sum := n.summarize(dst)
		return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(append(dst, '['), sum[0]), sum[1])
	}
	for _, annotation := range n.Annotations() {
		dst = append(append(append(dst, '@'), annotation.Schema.QName...), 0)
		dst = append(annotation.Value.Append(dst), 0)
	}
	if !n.value.IsZero() {
		// The kind tells the members of a union apart. No value holds a NUL.
		return append(n.value.Append(append(dst, '=', byte(n.value.Type().Kind))), 0)
	}
	if opaque := n.Opaque(); opaque.Syntax != 0 {
		dst = binary.AppendUvarint(append(dst, '?', byte(opaque.Syntax)), uint64(len(opaque.Data)))
		return append(dst, opaque.Data...)
	}
	dst = append(dst, '{')
	children := n.body.parts()
	for i := range children {
		dst = children[i].appendContent(dst)
	}
	return append(dst, '}')
}

// A list's entries are the coefficients of two polynomials, evaluated modulo a
// prime. That depends on their order, but not on how pages divide them. A summary
// holds both results, then both bases raised to the number of entries.
const (
	prime = 1<<61 - 1
	baseA = 0x1D8E4E27C47D124F
	baseB = 0x0B7E151628AED2A7
)

func (n *Node) summarize(room []byte) btree.Summary {
	if long := n.body.long(); long != nil {
		return long.entries.Summarize(func(stored *body) btree.Summary {
			return summaryOf(unbox(n.schema, stored).digest(room))
		}, joinSummaries)
	}
	sum := btree.Summary{0, 0, 1, 1}
	entries := n.body.parts()
	for i := range entries {
		sum = joinSummaries(sum, summaryOf(entries[i].digest(room)))
	}
	return sum
}

func summaryOf(digest Digest) btree.Summary {
	return btree.Summary{binary.BigEndian.Uint64(digest[:]) % prime, binary.BigEndian.Uint64(digest[8:]) % prime, baseA, baseB}
}

func joinSummaries(a, b btree.Summary) btree.Summary {
	return btree.Summary{
		(multiply(a[0], b[2]) + b[0]) % prime, (multiply(a[1], b[3]) + b[1]) % prime,
		multiply(a[2], b[2]), multiply(a[3], b[3]),
	}
}

func multiply(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return ((high<<3 | low>>61) + low&prime) % prime
}
