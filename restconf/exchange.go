package restconf

import (
	"net/http"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
)

// exchange is one request and its reply.
type exchange struct {
	*Handler
	w      http.ResponseWriter
	r      *http.Request
	header http.Header // of the reply

	base, rest string // the escaped path: the part that chose the route, and what follows

	media      mediaType // of the reply; set even if the client accepts none
	acceptable bool
	unfit      mediaSet // types that cannot hold the reply
	gzip       bool     // the client accepts it

	borrowed int64 // of the budget for bodies

	out    replyWriter
	values [8]string // room for the reply's header values, so that they cost no allocation each
	used   int
}

func (h *Handler) newExchange(w http.ResponseWriter, r *http.Request) *exchange {
	x := &exchange{Handler: h, w: w, r: r, header: w.Header(), unfit: notForOneNode}
	x.media, x.acceptable = negotiate(r.Header, x.unfit)
	x.gzip = acceptsGzip(r.Header)
	x.setHeader("Cache-Control", "no-cache") // RFC 8040, Section 5.5
	const vary = "Accept, Accept-Encoding"
	if len(x.header["Vary"]) == 0 {
		x.setHeader("Vary", vary)
	} else {
		x.header.Add("Vary", vary)
	}
	return x
}

// setHeader takes a name in canonical form.
func (x *exchange) setHeader(name, value string) {
	if x.used == len(x.values) {
		x.header[name] = []string{value}
		return
	}
	x.values[x.used] = value
	x.used++
	x.header[name] = x.values[x.used-1 : x.used : x.used]
}

// first is [http.Header.Get] for a name in canonical form.
func first(header http.Header, name string) string {
	if values := header[name]; len(values) > 0 {
		return values[0]
	}
	return ""
}

func (x *exchange) caller() datastore.Caller {
	var caller datastore.Caller
	if x.options.Caller != nil {
		caller = x.options.Caller(x.r)
	}
	if caller.Protocol == "" {
		caller.Protocol = "restconf"
	}
	return caller
}

func (x *exchange) decoder(format codec.Format) codec.Decoder {
	return codec.Decoder{Model: x.model, Format: format, Lenient: x.options.Lenient, MaxDepth: x.options.MaxDepth}
}

// siteURL is what stands before "/restconf" in the URLs that the client should use.
func (x *exchange) siteURL() string {
	const maxHost = 255 + len(":65535")
	switch {
	case x.options.PublicURL != "" || x.r.Host == "" || len(x.r.Host) > maxHost || !isHost(x.r.Host):
		return x.options.PublicURL + x.options.Prefix
	case x.r.TLS != nil:
		return "https://" + x.r.Host + x.options.Prefix
	}
	return "http://" + x.r.Host + x.options.Prefix
}

func isHost(text string) bool {
	for _, c := range []byte(text) {
		isAlphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		if !isAlphanumeric && c != '.' && c != '-' && c != '_' && c != ':' && c != '[' && c != ']' {
			return false
		}
	}
	return true
}
