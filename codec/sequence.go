package codec

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Identifier is an item of application/yang-identifiers+cbor-seq (CORECONF).
type Identifier struct {
	SID schema.SID
	// Path may end at a whole list, an operation or a notification. It is nil if
	// the model has no such node with SID.
	Path schema.Path
}

// Instance is an item of application/yang-instances+cbor-seq (CORECONF).
type Instance struct {
	Path schema.Path
	// Node is what Path leads to; for an operation, its input or output. The zero
	// Node deletes in a request, and in a reply says that nothing is there.
	Node tree.Node
}

// forSequences returns the format of a CORECONF sequence, which is CBOR whatever f is.
func (f Format) forSequences() Format {
	if f.IsCBOR() {
		return f
	}
	return CBORSID
}

func (d Decoder) newSequenceReader(data []byte) *reader {
	d.Format = d.Format.forSequences()
	return d.newReader(data)
}

// Identifiers reads a sequence of instance-identifiers, as in a FETCH request.
// Like every method for sequences, it takes a Format that is not CBOR as [CBORSID].
func (d Decoder) Identifiers(data []byte) ([]Identifier, error) {
	r := d.newSequenceReader(data)
	var ids []Identifier
	for r.pos < len(r.data) && !r.full() {
		ids = append(ids, r.identifier())
	}
	if err := r.err(nil); err != nil {
		return nil, err
	}
	return ids, nil
}

func (r *reader) identifier() Identifier {
	var id Identifier
	var err error
	start := r.pos
	switch isText := r.cbor.peek().major == majorText; {
	case isText && r.Format != CBORSID:
		if id.Path, err = r.Model.ParsePath(string(r.cbor.content(r.cbor.head())), schema.Names{}); err != nil {
			err = invalid("not an instance-identifier: %v", err)
		} else if len(id.Path) == 0 {
			err = invalid("the instance-identifier names no node")
		} else {
			id.SID = id.Path.Last().Node.SID
		}
	case r.Format == CBORName:
		err = tree.Errorf(tree.MalformedMessage, nil, "with id=name an instance-identifier must be text")
	default:
		id, err = r.cbor.identifier()
	}
	if err != nil {
		r.report(start, err)
	}
	if slices.ContainsFunc(id.Path.Parent(), func(step schema.Step) bool { return step.Node.Index < 0 }) {
		id.Path = nil // a part of a message has no instance to ask for or to set
	}
	return id
}

// Instances reads a sequence of instances as a request or an event stream has them.
//
// The value null or undefined deletes, so a leaf of type empty is set with [null].
// For an operation or notification, null is one without content. For a list or
// leaf-list, an array is all of it and anything else is one entry, whose keys are
// added to the Path. An entry may leave out the keys that its identifier gives.
func (d Decoder) Instances(data []byte) ([]Instance, error) {
	r := d.newSequenceReader(data)
	var instances []Instance
	for r.pos < len(r.data) && !r.full() && r.enter("an instance") {
		for !r.full() && r.nextItem() {
			start := r.pos
			id := r.identifier()
			if id.Path == nil {
				r.refuse(start, tree.UnknownElement, "SID %d is not that of a data node, operation or notification", id.SID)
			}
			if !r.full() {
				instances = append(instances, r.instanceAt(id.Path, r.referenceAfter(start, id.SID), false))
			}
		}
	}
	if err := r.err(nil); err != nil {
		return nil, err
	}
	return instances, nil
}

// referenceAfter returns the reference SID for the value of the key at start.
func (r *reader) referenceAfter(start int, sid schema.SID) schema.SID {
	if major(r.data[start]>>5) == majorText {
		return 0
	}
	return sid
}

// Replies reads the answer to a FETCH or POST for the paths asked: one instance
// for each, with or without the keys in its identifier. An operation's is its
// output. The value null means that nothing is there, unless the leaf can be of
// type empty; undefined always does.
func (d Decoder) Replies(data []byte, asked []schema.Path) ([]Instance, error) {
	r := d.newSequenceReader(data)
	instances := make([]Instance, 0, len(asked))
	for _, path := range asked {
		instance := Instance{Path: path}
		if r.pos == len(r.data) {
			r.malformed(r.pos, "the reply has %d instances, but %d were asked for", len(instances), len(asked))
		}
		if !r.full() && !r.cbor.accept(cborNull) && r.enter("an instance") {
			instance = r.reply(path)
		}
		instances = append(instances, instance)
	}
	if !r.full() {
		r.finish()
	}
	if err := r.err(nil); err != nil {
		return nil, err
	}
	return instances, nil
}

// reply reads the pair of the map that has been entered.
func (r *reader) reply(path schema.Path) Instance {
	if r.nextItem() {
		if reference := r.replyKey(path); !r.full() {
			if instance := r.instanceAt(path, reference, true); r.full() || !r.nextItem() {
				return instance
			}
		}
	}
	r.refuse(r.pos, tree.MalformedMessage, "an instance of a reply must be a map of one pair")
	return Instance{}
}

// replyKey checks that the next key answers path, and returns its reference SID.
func (r *reader) replyKey(path schema.Path) schema.SID {
	start, target := r.pos, path.Target(r.Model)
	if h := r.cbor.peek(); h.major == majorUint && h.argument == uint64(target.SID) && target.SID != 0 {
		r.cbor.head()
		return target.SID
	}
	if id := r.identifier(); len(path) == 0 || !id.Path.Equal(path) {
		r.refuse(start, tree.MalformedMessage, "the reply is not for %s, which was asked for", path)
		return 0
	}
	return r.referenceAfter(start, target.SID)
}

// instanceAt reads the value of the instance at path.
func (r *reader) instanceAt(path schema.Path, reference schema.SID, isReply bool) Instance {
	r.cbor.reference, r.start = reference, r.pos
	base, step := path.Parent(), path.Last()
	if s := step.Node; s.Kind == schema.RPC || s.Kind == schema.Action {
		if base, step.Node = path, s.Input; isReply {
			step.Node = s.Output
		}
	}
	s := step.Node
	nullIsValue := isReply && canBeEmpty(s) && !step.IsWholeList()
	if r.cbor.accept(cborUndefined) || !nullIsValue && r.cbor.accept(cborNull) {
		if s.Index < 0 {
			return Instance{Path: path, Node: tree.NewEmpty(step)}
		}
		return Instance{Path: path}
	}
	isOneEntry := step.IsWholeList() && !isReply && r.cbor.peek().major != majorArray
	node := r.valueAt(step)
	if isOneEntry && !s.Keyed() {
		r.report(r.start, tree.Errorf(tree.InvalidValue, schema.Path{step}, "%s has no keys, so it can only be set as a whole array", s.Name))
	} else if isOneEntry && node.Exists() {
		node = node.EntryAt(0)
		path = base.Append(node.Step())
	}
	for _, f := range r.faults {
		f.Path = base.Append(f.Path...)
	}
	return Instance{Path: path, Node: node}
}

// valueAt reads what step selects. For a whole list, a single entry is a list of one.
func (r *reader) valueAt(step schema.Step) tree.Node {
	s, mark := step.Node, len(r.nodes)
	defer r.truncate(mark)
	if r.implied = (schema.Step{}); s.Kind == schema.List {
		r.implied = step
	}
	switch {
	case s.Kind == schema.Leaf && r.cbor.peek().major == majorArray && canBeEmpty(s):
		r.emptyInArray(s)
	case s.Kind == schema.LeafList && step.IsEntry() && r.atArrayValue(s):
		r.instance(s, mark)
		r.closeList(s, mark, r.start)
	default:
		r.looseChild(s, mark)
	}
	if r.full() {
		return tree.Node{}
	}
	return r.selected(step, r.nodes[mark])
}

func canBeEmpty(s *schema.Node) bool {
	return s.Type != nil && slices.ContainsFunc(s.Type.Concrete, func(t *schema.Type) bool { return t.Kind == schema.Empty })
}

// emptyInArray reads [null] as the value of a leaf.
func (r *reader) emptyInArray(s *schema.Node) {
	r.beginArray()
	if r.nextItem() && r.cbor.peek().initial == cborNull {
		if r.instance(s, len(r.nodes)); !r.nextItem() {
			return
		}
	}
	r.report(r.start, tree.Errorf(tree.InvalidValue, schema.Path{{Node: s}}, "the only array that sets a leaf of type empty is [null]"))
}

// atArrayValue tells a value of s that is itself an array, as bits and
// instance-identifiers can be, from an array of one value: it is longer.
func (r *reader) atArrayValue(s *schema.Node) bool {
	h, kind := r.cbor.peek(), s.Type.Concrete[0].Kind
	return h.major == majorArray && h.argument > 1 && (kind == schema.Bits || kind == schema.InstanceIdentifier)
}
