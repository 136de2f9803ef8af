package coap

import (
	"slices"

	"github.com/yanggate/yanggate/datastore"
)

// eventID tells an event from those around it. The zero eventID is no event.
type eventID [3]byte

func idOf(event datastore.Event) eventID {
	const spread = 0x9E3779B97F4A7C15 // so that a coarse clock's zeros do not matter
	n := uint64(event.Time.UnixNano())*spread>>40%(1<<24-1) + 1
	return eventID{byte(n >> 16), byte(n >> 8), byte(n)}
}

// streamTag is the ETag of a reply from the event stream. Each reply names the
// event before its own, so a client that registers again can tell what it has
// seen already, and whether it missed something.
type streamTag struct {
	newest eventID // in the reply
	before eventID // the one before the oldest in the reply
}

// streamTagMark sets a streamTag apart from another server's ETags.
const streamTagMark = 0xE5

func (t streamTag) bytes() []byte {
	return slices.Concat([]byte{streamTagMark}, t.newest[:], t.before[:])
}

func parseStreamTag(etag []byte) (streamTag, bool) {
	if len(etag) != 7 || etag[0] != streamTagMark {
		return streamTag{}, false
	}
	return streamTag{newest: eventID(etag[1:]), before: eventID(etag[4:])}, true
}
