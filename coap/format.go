package coap

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/coapnet"
)

// The registered Content-Formats.
const (
	linkFormat     = 40
	jsonFormat     = 50
	cborSIDFormat  = 140
	cborFormat     = 340
	cborNameFormat = 341
)

const documentFormats = "140 (CBOR with SIDs), 341 (CBOR with names), 340 (CBOR with either) or 50 (JSON)"

// Formats holds the Content-Format numbers that the draft only suggests.
type Formats struct {
	Identifiers uint16 // application/yang-identifiers+cbor-seq; zero for 141
	Instances   uint16 // application/yang-instances+cbor-seq; zero for 142
}

// sequences is [Formats], checked and ready to compare with an option.
type sequences struct {
	identifiers, instances coapnet.Format
}

func (f Formats) resolve() (sequences, error) {
	s := sequences{coapnet.FormatOf(cmp.Or(f.Identifiers, 141)), coapnet.FormatOf(cmp.Or(f.Instances, 142))}
	if s.identifiers == s.instances {
		return s, fmt.Errorf("identifiers and instances cannot both have Content-Format %d", s.instances.ID)
	}
	for _, format := range []coapnet.Format{s.identifiers, s.instances} {
		if _, taken := documentFormat(format); taken || format.ID == linkFormat {
			return s, fmt.Errorf("a sequence cannot have Content-Format %d, which has another meaning", format.ID)
		}
	}
	return s, nil
}

// documentFormat returns the encoding of a format that holds one tree, not a sequence.
func documentFormat(format coapnet.Format) (codec.Format, bool) {
	switch format.ID {
	case cborSIDFormat:
		return codec.CBORSID, true
	case cborNameFormat:
		return codec.CBORName, true
	case cborFormat:
		return codec.CBOR, true
	case jsonFormat:
		return codec.JSON, true
	}
	return codec.CBORSID, false
}

// negotiate returns the format of the reply: usual, unless Accept names a document format.
func negotiate(req *coapnet.Request, usual coapnet.Format) (coapnet.Format, error) {
	if !req.Accept.Present || req.Accept == usual {
		return usual, nil
	}
	if _, ok := documentFormat(req.Accept); ok {
		return req.Accept, nil
	}
	return usual, refuse(codes.NotAcceptable, "Accept is %d, but must be %s", req.Accept.ID, orDocument(usual))
}

func orDocument(format coapnet.Format) string {
	if _, ok := documentFormat(format); ok {
		return documentFormats
	}
	return fmt.Sprintf("%d, or %s", format.ID, documentFormats)
}

func unsupportedFormat(req *coapnet.Request, wanted string) error {
	given := "missing"
	if req.Format.Present {
		given = strconv.Itoa(int(req.Format.ID))
	}
	return refuse(codes.UnsupportedMediaType, "Content-Format is %s, but for this %s must be %s", given, methodName(req.Method), wanted)
}

func methodName(method codes.Code) string {
	names := [...]string{1: "GET", "POST", "PUT", "DELETE", "FETCH", "PATCH", "iPATCH"}
	if method == codes.Empty || int(method) >= len(names) {
		return "unknown"
	}
	return names[method]
}

// codeName returns a response code as RFC 7252 writes it, such as "4.04".
func codeName(code codes.Code) string {
	if code == codes.Content {
		return "2.05" // spares most requests an allocation
	}
	return fmt.Sprintf("%d.%02d", code>>5, code&31)
}
