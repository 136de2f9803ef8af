package restconf

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/xpath"
)

// eventSelection says which events a client wants (RFC 8040, Sections 4.8.4 to 4.8.8).
type eventSelection struct {
	filter      *xpath.Query // may be nil
	start, stop time.Time    // each may be zero
}

// stream serves the NETCONF event stream (RFC 8040, Section 6).
func (x *exchange) stream() error {
	format, err := x.streamFormat()
	if err != nil {
		return err
	}
	if admitted, err := x.admit(readMethods, "an event stream"); !admitted {
		return err
	}
	selection, err := x.eventSelection(time.Now())
	if err != nil {
		return err
	}
	out, err := x.newEventStream()
	if err != nil {
		return err
	}
	events, err := x.backend.Subscribe(x.caller(), selection.start, out.wake)
	if err != nil {
		return err
	}
	defer events.Close()
	if out.start() {
		(&eventRelay{eventSelection: selection, events: events, out: out, format: format}).run()
	}
	return nil
}

// streamFormat lets the URL decide, or else Accept.
func (x *exchange) streamFormat() (codec.Format, error) {
	switch suffix := strings.Trim(x.rest, "/"); {
	case suffix == "xml", suffix == "" && x.media == mediaXML:
		if !x.acceptable {
			x.media = mediaXML // for errors
		}
		return codec.XML, nil
	case suffix == "json", suffix == "":
		return codec.JSON, nil
	}
	return 0, refuse(http.StatusNotFound, "the stream is at %[1]s/json and %[1]s/xml", x.options.Prefix+streamPath)
}

func (x *exchange) eventSelection(now time.Time) (selection eventSelection, err error) {
	given, err := x.query("filter", "start-time", "stop-time")
	for i := 0; i < len(given) && err == nil; i++ {
		switch p := given[i]; p.name {
		case "filter":
			if selection.filter, err = x.xpath().Query(filterText(p)); err != nil {
				err = refuse(http.StatusBadRequest, "the query parameter filter: %v", err)
			}
		case "start-time":
			selection.start, err = p.time()
		case "stop-time":
			selection.stop, err = p.time()
		}
	}
	switch {
	case err != nil:
	case selection.start.After(now):
		err = refuse(http.StatusBadRequest, "start-time is in the future; it is now %s", now.UTC().Format(time.RFC3339))
	case !selection.stop.IsZero() && (selection.start.IsZero() || !selection.stop.After(selection.start)):
		err = refuse(http.StatusBadRequest, "stop-time needs a start-time before it")
	}
	return selection, err
}

// filterText reads a plus as a space, as most libraries mean it, unless the sender
// writes spaces as %20.
func filterText(p parameter) string {
	if text, err := url.QueryUnescape(p.escaped); err == nil && !strings.Contains(p.escaped, "%20") {
		return text
	}
	return p.value
}

// time never returns the zero Time, which stands for none.
func (p parameter) time() (time.Time, error) {
	at, err := time.Parse(time.RFC3339Nano, p.value)
	if err != nil {
		return at, p.invalid("a date and time such as 2026-01-31T12:00:00Z")
	}
	if at.IsZero() {
		at = at.Add(1)
	}
	return at, nil
}

// eventRelay passes the events of one subscription to one client.
type eventRelay struct {
	eventSelection
	events datastore.Subscription
	out    *eventStream
	format codec.Format
}

func (r *eventRelay) run() {
	defer r.out.flush()
	var alarm <-chan time.Time
	for replaying := !r.start.IsZero(); ; replaying = false {
		// Asked first, so that no event from before the stop can be missed.
		isLastRound := r.isAfterStop(time.Now())
		if !r.drain() || isLastRound {
			return
		}
		if replaying {
			r.out.comment("replay complete")
		}
		if !r.stop.IsZero() {
			alarm = time.After(time.Until(r.stop))
		}
		if !r.out.wait(alarm) {
			return
		}
	}
}

func (r *eventRelay) isAfterStop(at time.Time) bool { return !r.stop.IsZero() && at.After(r.stop) }

// drain passes on the events that are waiting, and reports whether more may follow.
func (r *eventRelay) drain() bool {
	var message []byte
	for count := 1; ; count++ {
		// Events may come faster than a filter turns them down, so the queue may never empty.
		if count%256 == 0 && (!r.out.flush() || r.out.isOver()) {
			return false
		}
		event, lost := r.events.Next()
		if lost > 0 && !r.tellLost(lost, "the client was too slow, or a device went unheard") {
			return false
		}
		if !event.Content.Exists() || r.isAfterStop(event.Time) {
			return !event.Content.Exists()
		}
		var err error
		switch message, err = r.appendEvent(message[:0], event); {
		case err != nil && !r.tellLost(1, "it could not be filtered or written in this format"):
			return false
		case len(message) > 0 && !r.out.event(message):
			return false
		}
	}
}

// appendEvent appends nothing if the filter leaves event out.
func (r *eventRelay) appendEvent(dst []byte, event datastore.Event) ([]byte, error) {
	if r.filter != nil {
		if wanted, err := r.filter.Matches(event.Path, event.Content); !wanted {
			return dst, err
		}
	}
	notification := codec.Notification{Path: event.Path, Content: event.Content, Time: event.Time.UTC()}
	return codec.Encoder{Format: r.format}.AppendNotification(dst, notification)
}

// tellLost sends a notification of the gateway's own, because clients never show
// comments and most ignore named events. The reason needs no escaping.
func (r *eventRelay) tellLost(count int, reason string) bool {
	layout := `{"ietf-restconf:notification":{"eventTime":"%s","yanggate:events-lost":{"count":%d,"reason":"%s"}}}`
	if r.format == codec.XML {
		layout = `<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>%s</eventTime>` +
			`<events-lost xmlns="urn:yanggate"><count>%d</count><reason>%s</reason></events-lost></notification>`
	}
	return r.out.event(fmt.Appendf(nil, layout, time.Now().UTC().Format(time.RFC3339Nano), count, reason))
}

// reportEvent takes a notification from a device or an application.
func (x *exchange) reportEvent() error {
	if admitted, err := x.admit(postMethods, "the resource for reporting events"); !admitted {
		return err
	}
	if _, err := x.query(); err != nil {
		return err
	}
	var notification codec.Notification
	if err := x.decodeBody(func(d codec.Decoder, body []byte) (err error) {
		notification, err = d.Notification(body)
		return err
	}); err != nil {
		return err
	}
	if err := x.reporter.Notify(x.r.Context(), x.caller(), notification.Path, notification.Content); err != nil {
		return err
	}
	x.w.WriteHeader(http.StatusNoContent)
	return nil
}
