package codec

import (
	"errors"
	"fmt"
	"io"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// chunkSize is how much [Encoder.Write] gathers before it writes.
const chunkSize = 32 << 10

// Encoder writes instance data, in schema order and in the shortest CBOR forms.
// The zero Encoder writes compact JSON.
type Encoder struct {
	Format Format
	// Indent puts each node of JSON and XML on a line of its own.
	Indent bool
	// Wrap puts a root inside ietf-restconf:data, unless the format has SIDs.
	// Without it, a root in XML is a series of elements.
	Wrap bool
}

// UnwritableError reports data that a format cannot hold: a node or identity
// without a SID, an annotation in CBOR, opaque content in another syntax, or in
// XML an XPath value that names a module which is not loaded.
type UnwritableError struct {
	Format Format
	Node   *schema.Node
	Reason string
}

func (e *UnwritableError) Error() string {
	return fmt.Sprintf("%s cannot be written as %s: %s", e.Node, e.Format, e.Reason)
}

// Append appends a document that holds node, which [Decoder.Node] reads back.
// Any node but a root is the one member, under its qualified name or absolute SID.
// An entry is an array of one, and in XML a whole list is inside xml-list.
// On an error, dst is returned as it was.
func (e Encoder) Append(dst []byte, node tree.Node) ([]byte, error) {
	w := writer{Encoder: e, buf: dst}
	w.document(node)
	return w.result(dst)
}

// Write streams what [Encoder.Append] would append, in bounded memory. If the
// error is an [*UnwritableError], nothing has been written.
func (e Encoder) Write(out io.Writer, node tree.Node) error {
	w := writer{Encoder: e, buf: make([]byte, 0, 512), out: out, unchecked: node}
	if w.document(node); w.err == nil {
		_, w.err = out.Write(w.buf)
	}
	return w.err
}

// Check returns the error that [Encoder.Append] would, at a fraction of the cost.
func (e Encoder) Check(node tree.Node) error {
	if !node.Exists() {
		return errNoNode
	}
	w := writer{Encoder: e}
	w.check(node)
	return w.err
}

var errNoNode = errors.New("there is no node to write")

// writer appends to buf. After the first error, what it appends is discarded. It
// passes nodes by address, because copying one costs as much as writing it.
type writer struct {
	Encoder
	buf []byte
	err error

	out       io.Writer // nil if everything stays in buf
	unchecked tree.Node // the document, until it is known to be writable

	level    int  // of indentation
	atFirst  bool // nothing is inside the current object, array or element yet
	prefixes xmlPrefixes
}

func (w *writer) result(original []byte) ([]byte, error) {
	if w.err != nil {
		return original, w.err
	}
	return w.buf, nil
}

func (w *writer) unwritable(s *schema.Node, format string, args ...any) {
	if w.err == nil {
		w.err = &UnwritableError{Format: w.Format, Node: s, Reason: fmt.Sprintf(format, args...)}
	}
}

func (w *writer) document(node tree.Node) {
	switch {
	case !node.Exists():
		w.err = errNoNode
	case w.Format == JSON:
		w.jsonDocument(node)
	case w.Format == XML:
		w.xmlDocument(node)
	default:
		w.cborDocument(node)
	}
}

// members writes node's children as if they were the top of a document.
func (w *writer) members(node tree.Node) {
	switch w.Format {
	case JSON:
		w.jsonObject(new(node.WithAnnotations()))
	case XML:
		w.xmlChildren(node, nil)
	default:
		w.cborMap(&node, 0)
	}
}

// proceed is called between nodes. It passes a full buffer on, and reports
// whether there is any point in writing more.
func (w *writer) proceed() bool {
	if w.out != nil && len(w.buf) >= chunkSize {
		w.flush()
	}
	return w.err == nil
}

func (w *writer) flush() {
	if w.err == nil && w.unchecked.Exists() {
		w.err, w.unchecked = w.Check(w.unchecked), tree.Node{}
	}
	if w.err == nil {
		_, w.err = w.out.Write(w.buf)
	}
	w.buf = w.buf[:0]
}

func (w *writer) newline() {
	if w.Indent {
		w.indent()
	}
}

func (w *writer) indent() {
	const margin = "\n                                "
	width := min(2*w.level, len(margin)-1)
	w.buf = append(w.buf, margin[:1+width]...)
	for ; width < 2*w.level; width++ {
		w.buf = append(w.buf, ' ')
	}
}

// memberName returns the name of a child in JSON and CBOR. What anydata holds
// may come from anywhere in the model, so it is always qualified.
func memberName(parent, child *schema.Node) string {
	if child.Parent != parent {
		return child.QName
	}
	return child.Member
}

// eachEntry writes the entries of a whole list, or else node alone, until an error.
func (w *writer) eachEntry(node *tree.Node, write func(tree.Node)) {
	if !node.IsList() {
		write(*node)
		return
	}
	for entry := range node.Entries() {
		if !w.proceed() {
			return
		}
		write(entry)
	}
}
