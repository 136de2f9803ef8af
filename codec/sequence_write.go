package codec

import (
	"errors"

	"github.com/yanggate/yanggate/schema"
)

var errNoPath = errors.New("an instance-identifier cannot name the whole datastore")

// AppendIdentifier appends an item that [Decoder.Identifiers] reads.
func (e Encoder) AppendIdentifier(dst []byte, path schema.Path) ([]byte, error) {
	if len(path) == 0 {
		return dst, errNoPath
	}
	w := writer{Encoder: Encoder{Format: e.Format.forSequences()}, buf: dst}
	w.cborPath(path)
	return w.result(dst)
}

// AppendInstance appends an instance under its full identifier: an edit, an
// event, or the input or output of an operation. An entry is a bare map or value.
func (e Encoder) AppendInstance(dst []byte, instance Instance) ([]byte, error) {
	return e.appendInstance(dst, instance, false)
}

// AppendReply appends an item of the answer to a FETCH, under its SID without keys.
func (e Encoder) AppendReply(dst []byte, instance Instance) ([]byte, error) {
	return e.appendInstance(dst, instance, true)
}

func (e Encoder) appendInstance(dst []byte, instance Instance, isReply bool) ([]byte, error) {
	if len(instance.Path) == 0 {
		return dst, errNoPath
	}
	w := writer{Encoder: Encoder{Format: e.Format.forSequences()}, buf: appendHead(dst, majorMap, 1)}
	step, node, keyStart := instance.Path.Last(), instance.Node, len(w.buf)
	reference := w.sid(step.Node, step.Node.SID)
	if isReply && reference != 0 {
		w.buf = appendHead(w.buf, majorUint, uint64(reference))
	} else if w.cborPath(instance.Path); major(w.buf[keyStart]>>5) == majorText {
		reference = 0
	}
	isOperation := step.Node.Kind == schema.RPC || step.Node.Kind == schema.Action
	switch t := node.Value().Type(); {
	case !node.Exists() && isReply && canBeEmpty(step.Node) && !step.IsWholeList():
		w.buf = append(w.buf, cborUndefined)
	case !node.Exists(), isOperation && len(node.Children()) == 0:
		w.buf = append(w.buf, cborNull)
	case node.IsList(), !isReply && t != nil && t.Kind == schema.Empty:
		w.cborArray(&node, reference)
	default:
		start := len(w.buf)
		w.cborInstance(&node, reference)
		if step.Node.Kind == schema.Anyxml && len(w.buf) == start+1 && (w.buf[start] == cborNull || w.buf[start] == cborUndefined) {
			w.unwritable(step.Node, "its content would be taken for the absence of the node")
		}
	}
	return w.result(dst)
}

// AppendUnknown appends the answer to a FETCH for a SID that the model does not have.
func AppendUnknown(dst []byte, sid schema.SID) []byte {
	return append(appendHead(appendHead(dst, majorMap, 1), majorUint, uint64(sid)), cborNull)
}
