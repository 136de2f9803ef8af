package push

import (
	"cmp"
	"slices"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	streamName  = "NETCONF"
	running     = "ietf-datastores:running"
	intended    = "ietf-datastores:intended"
	operational = "ietf-datastores:operational"
)

// terms is what a subscriber asked for. Times that it did not give are zero.
type terms struct {
	format    codec.Format
	datastore string  // empty for the event stream
	filter    *filter // nil lets everything pass
	stop      time.Time

	replayStart time.Time

	period time.Duration // zero unless periodic
	anchor time.Time

	dampening   time.Duration
	syncOnStart bool
	excluded    []string // operations of YANG Patch
}

func (t terms) isStream() bool   { return t.datastore == "" }
func (t terms) isOnChange() bool { return !t.isStream() && t.period == 0 }

func (t terms) isAfterStop(at time.Time) bool { return !t.stop.IsZero() && at.After(t.stop) }

func (in invocation) toStream() bool { return !child(in.Input, yp+"datastore").Exists() }

// newTerms reads the input of establish-subscription.
func (in invocation) newTerms(now time.Time) (terms, error) {
	t := terms{format: in.Format, syncOnStart: true}
	if encoding := child(in.Input, "encoding"); encoding.Exists() {
		t.format = codec.CBOR // stands for any other
		switch encoding.Value().String() {
		case sn + "encode-json":
			t.format = codec.JSON
		case sn + "encode-xml":
			t.format = codec.XML
		}
	}
	stream, dscp := child(in.Input, "stream"), child(in.Input, "dscp")
	switch {
	case t.format.IsCBOR():
		return t, encodingUnsupported.refuse("notifications are text; set encoding to encode-json or encode-xml")
	case stream.Exists() && stream.Value().String() != streamName:
		return t, streamUnavailable.refuse("there is no stream %.100q; the only one is %s", stream.Value().String(), streamName)
	case dscp.Exists() && dscp.Value().Uint() != 0:
		return t, dscpUnavailable.refuse("packets cannot be marked; leave out dscp")
	case child(in.Input, "weighting").Exists(), child(in.Input, "dependency").Exists():
		return t, tree.Errorf(tree.OperationNotSupported, nil, "weighting and dependency are not supported")
	case !in.toStream() && !in.hasTrigger():
		return t, tree.Errorf(tree.MissingElement, nil, "a subscription to a datastore needs %speriodic or %[1]son-change", yp)
	}
	if err := readTime(in.Input, "replay-start-time", &t.replayStart); err != nil {
		return t, err
	}
	if t.replayStart.After(now) {
		return t, tree.Errorf(tree.InvalidValue, nil, "replay-start-time must be in the past; it is now %s", timestamp(now))
	}
	onChange := child(in.Input, yp+"on-change")
	if sync := child(onChange, "sync-on-start"); sync.Exists() {
		t.syncOnStart = sync.Value().Bool()
	}
	for entry := range child(onChange, "excluded-change").Entries() {
		if operation := entry.Value().String(); !slices.Contains(t.excluded, operation) {
			t.excluded = append(t.excluded, operation)
		}
	}
	filter, err := in.readFilter()
	if err != nil {
		return t, err
	}
	return in.amend(t, filter, now)
}

func (in invocation) hasTrigger() bool {
	return child(in.Input, yp+"periodic").Exists() || child(in.Input, yp+"on-change").Exists()
}

// amend reads the terms that can be modified. Those that the input lacks stay as
// they are (RFC 8641, Section 4.4.2).
func (in invocation) amend(t terms, filter *filter, now time.Time) (terms, error) {
	t.filter = cmp.Or(filter, t.filter)
	if err := readTime(in.Input, "stop-time", &t.stop); err != nil {
		return t, err
	}
	if start := cmp.Or(t.replayStart, now); !t.stop.IsZero() && !t.stop.After(start) {
		return t, tree.Errorf(tree.InvalidValue, nil, "stop-time must be after the start, %s", timestamp(start))
	}
	if in.toStream() {
		if in.hasTrigger() {
			return t, tree.Errorf(tree.InvalidValue, nil, "periodic and on-change are for a datastore, not for a stream")
		}
		return t, nil
	}
	t.datastore = child(in.Input, yp+"datastore").Value().String()
	if t.datastore != running && t.datastore != intended && t.datastore != operational {
		return t, datastoreNotSubscribable.refuse("there is no datastore %s; use running, intended or operational", t.datastore)
	}
	return in.amendTrigger(t)
}

func (in invocation) amendTrigger(t terms) (terms, error) {
	if onChange := child(in.Input, yp+"on-change"); onChange.Exists() {
		t.period, t.anchor = 0, time.Time{}
		if dampening := child(onChange, "dampening-period"); dampening.Exists() {
			t.dampening = duration(dampening)
		}
	}
	periodic := child(in.Input, yp+"periodic")
	if !periodic.Exists() {
		return t, nil
	}
	if t.period = duration(child(periodic, "period")); t.period < in.limits.MinPeriod {
		least := centiseconds(in.limits.MinPeriod)
		return t, withHint(periodUnsupported.refuse("period must be at least %s centiseconds", least), in.RPC, false, "period-hint", least)
	}
	err := readTime(periodic, "anchor-time", &t.anchor)
	return t, err
}

func duration(centiseconds tree.Node) time.Duration {
	return time.Duration(centiseconds.Value().Uint()) * centisecond //nolint:gosec // the leaf is a uint32
}

// readTime leaves at as it is if parent lacks the leaf.
func readTime(parent tree.Node, name string, at *time.Time) error {
	node := child(parent, name)
	if !node.Exists() {
		return nil
	}
	parsed, err := time.Parse(time.RFC3339Nano, node.Value().String())
	if err != nil {
		return tree.Errorf(tree.InvalidValue, nil, "%s %.100q is not a time that exists", name, node.Value().String())
	}
	if *at = parsed; parsed.IsZero() {
		*at = parsed.Add(1) // zero stands for none
	}
	return nil
}

// readFilter returns nil if the input has none.
func (in invocation) readFilter() (*filter, error) {
	refuse := func(reason string) error {
		return withHint(filterUnsupported.refuse("%s", reason), in.RPC, in.toStream(), "filter-failure-hint", reason)
	}
	for _, name := range []string{"stream-subtree-filter", "stream-filter-name", yp + "datastore-subtree-filter", yp + "selection-filter-ref"} {
		if child(in.Input, name).Exists() {
			return nil, refuse(name + " is not supported; give an XPath filter")
		}
	}
	text := cmp.Or(child(in.Input, "stream-xpath-filter"), child(in.Input, yp+"datastore-xpath-filter"))
	if !text.Exists() {
		return nil, nil
	}
	f, err := newFilter(in.xpath, text.Value().String())
	switch {
	case err != nil:
		return nil, refuse(err.Error())
	case !in.toStream() && !f.query.IsSelection():
		return nil, refuse("the filter gives a value, but has to select nodes")
	}
	return f, nil
}

// describe returns t as children of s, which is subscription-modified.
func (t terms) describe(s *schema.Node) []tree.Node {
	var filterText string
	if t.filter != nil {
		filterText = t.filter.text
	}
	encoding := sn + "encode-json"
	if t.format == codec.XML {
		encoding = sn + "encode-xml"
	}
	nodes := []tree.Node{leaf(s, "encoding", encoding), leaf(s, "stop-time", timestamp(t.stop))}
	if t.isStream() {
		return append(nodes, leaf(s, "stream", streamName), leaf(s, "stream-xpath-filter", filterText),
			leaf(s, "replay-start-time", timestamp(t.replayStart)))
	}
	return append(nodes, leaf(s, yp+"datastore", t.datastore), leaf(s, yp+"datastore-xpath-filter", filterText), t.describeTrigger(s))
}

func (t terms) describeTrigger(parent *schema.Node) tree.Node {
	if !t.isOnChange() {
		s := below(parent, yp+"periodic")
		return branch(s, leaf(s, "period", centiseconds(t.period)), leaf(s, "anchor-time", timestamp(t.anchor)))
	}
	s, sync := below(parent, yp+"on-change"), "false"
	if t.syncOnStart {
		sync = "true"
	}
	var excluded []tree.Node
	for _, operation := range t.excluded {
		excluded = append(excluded, leaf(s, "excluded-change", operation))
	}
	return branch(s, leaf(s, "dampening-period", centiseconds(t.dampening)), leaf(s, "sync-on-start", sync),
		list(below(s, "excluded-change"), excluded...))
}
