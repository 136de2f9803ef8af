package codec

import (
	"bytes"
	"errors"
	"time"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	notificationWrapper = "ietf-restconf:notification"
	eventTime           = "eventTime"
	annotatedAncestor   = "the ancestors of a notification cannot be annotated"
)

// Notification is one event.
type Notification struct {
	Path    schema.Path // ends at the notification, with the keys of the entries above it
	Content tree.Node   // the instance of that last step
	Time    time.Time   // zero if the message has none
}

// AppendNotification appends n inside its ancestors (RFC 7950, Section 7.16.2).
// JSON and XML put that in the envelope of RFC 8040, Section 6.4, if n has a
// time. CBOR has no envelope, and so no time.
func (e Encoder) AppendNotification(dst []byte, n Notification) ([]byte, error) {
	if len(n.Path) == 0 || n.Content.Schema() != n.Path.Last().Node {
		return dst, errors.New("the path of a notification must end at its content")
	}
	w := writer{Encoder: e, buf: dst}
	for _, step := range n.Path.Parent() {
		if step.Node.Kind == schema.List && len(step.Keys) == 0 {
			w.unwritable(step.Node, "the notification's path has no keys for it")
		}
	}
	switch e.Format {
	case JSON:
		w.jsonNotification(n)
	case XML:
		w.xmlNotification(n)
	default:
		w.cborNotification(n)
	}
	return w.result(dst)
}

func (w *writer) jsonNotification(n Notification) {
	w.jsonOpen('{')
	if !n.Time.IsZero() {
		w.jsonName("", notificationWrapper)
		w.jsonOpen('{')
		w.jsonName("", eventTime)
		w.buf = append(n.Time.AppendFormat(append(w.buf, '"'), time.RFC3339Nano), '"')
	}
	w.jsonAncestors(n.Path, n.Content)
	for w.level > 0 {
		w.jsonClose('}')
	}
	w.newline()
}

func (w *writer) jsonAncestors(path schema.Path, content tree.Node) {
	s := path[0].Node
	if len(path) == 1 {
		w.jsonMember(s.Member, &content)
		return
	}
	if w.jsonName("", s.Member); s.Kind == schema.List {
		w.jsonOpen('[')
		w.jsonItem()
		defer w.jsonClose(']')
	}
	w.jsonOpen('{')
	for _, key := range tree.NewEmpty(path[0]).Children() {
		w.jsonMember(key.Schema().Member, &key)
	}
	w.jsonAncestors(path[1:], content)
	w.jsonClose('}')
}

func (w *writer) xmlNotification(n Notification) {
	w.atFirst = true
	if !n.Time.IsZero() {
		w.xmlOpen("notification", notificationNamespace)
		w.xmlStart(eventTime, "")
		w.buf = n.Time.AppendFormat(append(w.buf, '>'), time.RFC3339Nano)
		w.xmlEnd(eventTime)
	}
	ancestors := n.Path.Parent()
	for _, step := range ancestors {
		w.xmlOpen(step.Node.Name, namespaceOf(step.Node, step.Node.Parent.Module))
		w.xmlChildren(tree.NewEmpty(step), step.Node.Module)
	}
	w.xmlElement(n.Content, n.Content.Schema().Parent.Module)
	for i := len(ancestors) - 1; i >= 0; i-- {
		w.xmlClose(ancestors[i].Node.Name)
	}
	if !n.Time.IsZero() {
		w.xmlClose("notification")
	}
	w.newline()
}

func (w *writer) cborNotification(n Notification) {
	var reference schema.SID
	w.buf = appendHead(w.buf, majorMap, 1)
	for _, step := range n.Path.Parent() {
		if reference = w.cborKey(step.Node.Member, step.Node, reference); step.Node.Kind == schema.List {
			w.buf = appendHead(w.buf, majorArray, 1)
		}
		w.buf = appendHead(w.buf, majorMap, uint64(len(step.Keys)+1))
		for _, key := range tree.NewEmpty(step).Children() {
			w.cborMember(key.Schema().Member, &key, reference)
		}
	}
	w.cborMember(n.Content.Schema().Member, &n.Content, reference)
}

// Notification reads a notification inside its ancestors, with or without the
// envelope of RFC 8040, Section 6.4.
func (d Decoder) Notification(data []byte) (Notification, error) {
	r := d.newReader(data)
	var n Notification
	if r.enter("a notification") {
		more := r.nextKey()
		if more && r.atEnvelope() {
			if r.enter("the envelope") {
				r.ancestor(d.Model.Root, r.nextKey(), &n)
			}
			r.leave("the envelope")
		} else {
			r.ancestor(d.Model.Root, more, &n)
		}
	}
	if _, err := r.result(n.Content, nil); err != nil {
		return Notification{}, err
	}
	return n, nil
}

func (r *reader) atEnvelope() bool {
	name := string(r.key.name)
	return name == notificationWrapper || name == "ietf-notification:notification" ||
		name == "notification" && r.key.namespace == notificationNamespace
}

// ancestor reads the members of s, from the current key on if there is one: its
// own keys, and one child that is or holds the notification.
func (r *reader) ancestor(s *schema.Node, more bool, n *Notification) {
	b, firstFault, found := r.openBranch(s), len(r.faults), false
	for ; more; more = r.nextKey() {
		switch child := r.find(s); {
		case s.Kind == schema.Root && n.Time.IsZero() && r.atEventTime():
			n.Time = r.eventTime()
		case child == nil || child.IsKey():
			r.member(&b)
		case found || child.Kind != schema.Notification && child.Kind != schema.Container && child.Kind != schema.List:
			r.refuse(r.start, tree.UnknownElement, "%s is neither the one notification nor on the way to it", r.key)
			r.skip()
		default:
			found = true
			r.towardNotification(child, n)
		}
	}
	step := r.stepOf(s, b.mark, b.mark)
	switch {
	case !found:
		r.refuse(b.start, tree.MissingElement, "the message holds no notification")
	case step.IsWholeList():
		r.report(b.start, tree.Errorf(tree.MissingElement, nil, "an entry of list %s lacks a key", s.Name).WithAppTag(tree.MissingKey))
	case b.metadata != nil:
		r.refuse(b.start, tree.BadAttribute, annotatedAncestor)
	}
	if r.truncate(b.mark); s.Kind != schema.Root {
		r.enclose(firstFault, step)
		n.Path = schema.Path{step}.Append(n.Path...)
	}
}

func (r *reader) towardNotification(s *schema.Node, n *Notification) {
	mark := len(r.nodes)
	switch {
	case s.Kind == schema.Notification:
		if r.instance(s, mark); len(r.nodes) > mark {
			n.Path, n.Content = schema.Path{{Node: s}}, r.nodes[mark]
		}
		r.truncate(mark)
	case s.Kind == schema.List && r.beginArray():
		count := 0
		for ; r.nextItem(); count++ {
			if count > 0 {
				r.skip()
			} else if r.enter("an entry of " + s.Name) {
				r.ancestor(s, r.nextKey(), n)
			}
		}
		if count != 1 {
			r.refuse(r.start, tree.InvalidValue, "a notification is in one entry of %s, not in %d", s.Name, count)
		}
	case r.xml != nil && len(r.xml.annotations()) > 0:
		r.refuse(r.start, tree.BadAttribute, annotatedAncestor)
		r.skip()
	case r.enter(s.Name):
		r.ancestor(s, r.nextKey(), n)
	}
}

func (r *reader) eventTime() time.Time {
	var text []byte
	switch {
	case r.xml != nil:
		text, _ = r.xml.content() // an element inside leaves no valid time either
		r.xml.close()
	case r.Format == JSON && r.json.peek() == '"':
		text = r.json.text()
	case r.Format.IsCBOR() && r.cbor.peek().major == majorText:
		text = r.cbor.content(r.cbor.head())
	default:
		r.skip()
	}
	at, err := time.Parse(time.RFC3339Nano, string(bytes.Trim(text, xmlSpace)))
	if err != nil {
		r.refuse(r.start, tree.InvalidValue, "eventTime must be a date and time such as 2026-01-31T12:00:00Z, not %s", quote(text))
	}
	return at
}

// atEventTime takes the name in any namespace, because senders disagree on it.
func (r *reader) atEventTime() bool {
	return string(r.key.name[bytes.IndexByte(r.key.name, ':')+1:]) == eventTime
}
