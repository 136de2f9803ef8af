package codec

import (
	"cmp"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	defaultMaxDepth  = 256
	defaultMaxErrors = 100
)

// Decoder reads instance data. Only Model must be set. Unless a method says
// otherwise, its error is a [*tree.Error].
type Decoder struct {
	Model  *schema.Model
	Format Format
	// Lenient also takes what some JSON tools send against RFC 7951: a module name
	// where none is needed and, outside unions, quoted numbers, bare 64-bit and
	// decimal numbers, and {} for type empty.
	Lenient bool
	// MaxDepth bounds the nesting of objects, arrays and elements. Zero means 256.
	MaxDepth int
	// MaxErrors bounds the refusals that [Decoder.File] collects. Zero means 100.
	MaxErrors int
}

// Node reads a document that holds the node at path: one member, named by the
// node's qualified name or absolute SID. The module name may be left out, and an
// entry may stand without its array. An entry must have the keys that path gives.
//
// The empty path reads a datastore, bare or inside ietf-restconf:data. A path may
// also end at the Input or Output of an operation, or be the one step to the top
// node of a structure.
func (d Decoder) Node(data []byte, path schema.Path) (tree.Node, error) {
	return d.newReader(data).document(path)
}

// Patch is like [Decoder.Node], but a list entry may leave out the keys that path gives.
func (d Decoder) Patch(data []byte, path schema.Path) (tree.Node, error) {
	r := d.newReader(data)
	if len(path) > 0 && path.Last().Node.Kind == schema.List {
		r.implied = path.Last()
	}
	return r.document(path)
}

// Child reads a document that holds one child of the node at parent, as the body
// of a RESTCONF POST does. For a list or leaf-list it returns the one entry.
func (d Decoder) Child(data []byte, parent schema.Path) (tree.Node, error) {
	r := d.newReader(data)
	return r.result(r.onlyChild(parent.Target(d.Model)), parent)
}

// reader builds a tree from the members of a source. Finished nodes wait on one
// stack until their parent ends.
type reader struct {
	input
	source
	xml *xmlSource // the source again, if it is XML

	nodes   []tree.Node
	offsets []int // where each of nodes starts

	implied      schema.Step // a list entry whose keys may be left out
	anydataDepth int
	locator      *locator // nil unless positions are wanted

	// Room for the source, so that it costs no allocation.
	json jsonSource
	cbor cborSource
}

// newReader returns a reader that stops at the first refusal.
func (d Decoder) newReader(data []byte) *reader {
	d.MaxDepth, d.MaxErrors = cmp.Or(d.MaxDepth, defaultMaxDepth), 1
	r := &reader{input: input{Decoder: d, data: data}}
	switch d.Format {
	case JSON:
		r.data = trimBOM(data)
		r.json.input, r.source = &r.input, &r.json
	case XML:
		r.data = trimBOM(data)
		r.xml = newXMLSource(&r.input)
		r.source = r.xml
	default:
		r.cbor.open(&r.input)
		r.source = &r.cbor
	}
	return r
}

func trimBOM(data []byte) []byte {
	const mark = "\uFEFF"
	if len(data) >= len(mark) && string(data[:len(mark)]) == mark {
		return data[len(mark):]
	}
	return data
}

func (r *reader) document(path schema.Path) (tree.Node, error) {
	if len(path) == 0 {
		return r.result(r.datastore(false), nil)
	}
	return r.result(r.target(path.Last()), path.Parent())
}

// result ends a document whose faults have paths that start below base.
func (r *reader) result(node tree.Node, base schema.Path) (tree.Node, error) {
	r.finish()
	if err := r.err(base); err != nil {
		return tree.Node{}, err
	}
	return node, nil
}

func (r *reader) push(node tree.Node, offset int) {
	if node.Exists() {
		*r.nextSlot(offset) = node
	}
}

// nextSlot pushes a node that the caller must set.
func (r *reader) nextSlot(offset int) *tree.Node {
	n := len(r.nodes)
	if n == cap(r.nodes) {
		r.grow()
	}
	r.nodes, r.offsets = r.nodes[:n+1], append(r.offsets, offset)
	return &r.nodes[n]
}

// grow expects the rest of the input to be like what has been read, within bounds.
// Left to itself, append would copy a long list's stack again and again.
func (r *reader) grow() {
	n := len(r.nodes)
	if n == 0 {
		room := new(struct { // enough for a small message
			nodes   [4]tree.Node
			offsets [4]int
		})
		r.nodes, r.offsets = room.nodes[:0], room.offsets[:0]
		return
	}
	expected := 1.1 * float64(n) * float64(len(r.data)-r.pos) / float64(max(r.pos, 1))
	more := max(int(min(expected, 7*float64(n))), n/2, 8)
	r.nodes = append(make([]tree.Node, 0, n+more), r.nodes...)
	r.offsets = append(make([]int, 0, n+more), r.offsets...)
}

func (r *reader) truncate(mark int) {
	r.nodes = r.nodes[:mark]
	r.offsets = r.offsets[:mark]
}
