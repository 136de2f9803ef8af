package restconf

import (
	"errors"
	"iter"
	"net/http"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/codec"
)

// mediaType is a representation of YANG data.
type mediaType uint8

// In the server's order of preference.
const (
	mediaJSON    mediaType = iota
	mediaXMLList           // only for a whole list (draft-ietf-netconf-list-pagination-rc)
	mediaXML
	mediaCBOR
	mediaCBORSID
	mediaCBORName
	mediaCount
)

const (
	yangData  = "application/yang-data+"
	yangPatch = "application/yang-patch+"

	dataTypes   = yangData + "json, " + yangData + "xml, " + yangData + "cbor"
	acceptPatch = dataTypes + ", " + yangPatch + "json, " + yangPatch + "xml, " + yangPatch + "cbor"
)

func (m mediaType) String() string {
	return [...]string{
		yangData + "json", yangData + "xml-list", yangData + "xml",
		yangData + "cbor", yangData + "cbor; id=sid", yangData + "cbor; id=name",
	}[m]
}

// mediaSet has a bit for each mediaType.
type mediaSet uint8

func (s mediaSet) has(m mediaType) bool { return s&(1<<m) != 0 }

// notForOneNode is what only a whole list can be written in.
const notForOneNode mediaSet = 1 << mediaXMLList

func (m mediaType) format() codec.Format {
	return [...]codec.Format{codec.JSON, codec.XML, codec.XML, codec.CBOR, codec.CBORSID, codec.CBORName}[m]
}

// mediaRange is a Content-Type, or one item of Accept or Accept-Encoding.
type mediaRange struct {
	name    string // in lower case
	id      string // the parameter of RFC 9254, Section 9.1
	quality float64
}

func parseMediaRange(text string) mediaRange {
	name, parameters, _ := strings.Cut(text, ";")
	r := mediaRange{name: strings.ToLower(strings.TrimSpace(name)), quality: 1}
	for parameter := range strings.SplitSeq(parameters, ";") {
		key, value, _ := strings.Cut(parameter, "=")
		switch value = strings.Trim(value, " \t\""); strings.ToLower(strings.TrimSpace(key)) {
		case "id":
			r.id = strings.ToLower(value)
		case "q":
			if quality, err := strconv.ParseFloat(value, 64); err == nil && quality >= 0 && quality <= 1 {
				r.quality = quality
			}
		}
	}
	return r
}

func mediaRanges(lines []string) iter.Seq[mediaRange] {
	return func(yield func(mediaRange) bool) {
		for _, line := range lines {
			for item := range strings.SplitSeq(line, ",") {
				if r := parseMediaRange(item); r.name != "" && !yield(r) {
					return
				}
			}
		}
	}
}

// media also knows the plain types that scripts send, and those of YANG Patch.
func (r mediaRange) media() (mediaType, bool) {
	switch r.name {
	case yangData + "json", yangPatch + "json", "application/json":
		return mediaJSON, true
	case yangData + "xml", yangPatch + "xml", "application/xml", "text/xml":
		return mediaXML, true
	case yangData + "xml-list":
		return mediaXMLList, true
	case yangData + "cbor", yangPatch + "cbor", "application/cbor":
		switch r.id {
		case "":
			return mediaCBOR, true
		case "sid":
			return mediaCBORSID, true
		case "name":
			return mediaCBORName, true
		}
	}
	return mediaJSON, false
}

func (r mediaRange) isWildcard() bool { return r.name == "*/*" || r.name == "application/*" }

// negotiate picks the type of the reply (RFC 9110, Section 12.5.1). Among equals
// a type that is named beats a wildcard, and the request's own beats the others.
// If none but the unfit is acceptable it returns one for saying so.
func negotiate(header http.Header, unfit mediaSet) (best mediaType, acceptable bool) {
	accept := header["Accept"]
	if len(accept) == 1 && accept[0] == yangData+"json" {
		return mediaJSON, !unfit.has(mediaJSON)
	}
	own, _ := parseMediaRange(first(header, "Content-Type")).media()
	switch {
	case own == mediaXML && !unfit.has(mediaXMLList):
		own = mediaXMLList
	case own == mediaXMLList && unfit.has(mediaXMLList):
		own = mediaXML
	}
	var (
		named    [mediaCount]bool
		quality  [mediaCount]float64
		wildcard float64
		isEmpty  = true
	)
	for r := range mediaRanges(accept) {
		isEmpty = false
		if m, known := r.media(); known {
			named[m], quality[m] = true, max(quality[m], r.quality)
		} else if r.isWildcard() {
			wildcard = max(wildcard, r.quality)
		}
	}
	if isEmpty {
		return own, !unfit.has(own)
	}
	best, bestScore := own, 0.0
	for m := range mediaCount {
		score := quality[m]
		if !named[m] {
			score = wildcard
		}
		if score == 0 || unfit.has(m) {
			continue
		}
		// A quality has three decimals, so these only break ties.
		if named[m] {
			score += 2e-4
		}
		if m == own {
			score += 1e-4
		}
		if score > bestScore {
			best, bestScore = m, score
		}
	}
	if bestScore == 0 && quality[mediaXMLList] > 0 {
		best = mediaXML
	}
	return best, bestScore > 0
}

// inFittingType calls write again with the next type that the client accepts, for as
// long as the reply does not fit. If it fits none, the refusal is the first type's.
func (x *exchange) inFittingType(write func() error) error {
	preferred := x.media
	refusal := write()
	for err := refusal; ; err = write() {
		if _, unwritable := errors.AsType[*codec.UnwritableError](err); !unwritable && !errors.Is(err, errOneTopElement) {
			return err
		}
		x.unfit |= 1 << x.media
		next, found := negotiate(x.r.Header, x.unfit)
		if x.media = next; !found {
			x.media = preferred
			return refusal
		}
		x.dropRepresentationHeaders()
	}
}

// dropRepresentationHeaders removes what was set for a reply that could not be written.
func (x *exchange) dropRepresentationHeaders() {
	for _, name := range [...]string{"Etag", "Last-Modified", "Link"} {
		delete(x.header, name)
	}
}

func acceptsGzip(header http.Header) bool {
	accepted := false
	for r := range mediaRanges(header["Accept-Encoding"]) {
		switch r.name {
		case "gzip", "x-gzip":
			return r.quality > 0
		case "*":
			accepted = r.quality > 0
		}
	}
	return accepted
}

// needAcceptable comes before any work whose result the client could not read.
func (x *exchange) needAcceptable() error {
	if x.acceptable {
		return nil
	}
	return refuse(http.StatusNotAcceptable, "Accept allows none of this resource's types: %s (with id=sid, id=name or neither)", dataTypes)
}
