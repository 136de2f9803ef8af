package codec

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/suggest"
)

// Format is an encoding of instance data.
type Format uint8

// The formats. CBORSID and CBORName each refuse the other's kind of identifier.
const (
	JSON     Format = iota // RFC 7951
	XML                    // RFC 7950, Section 7
	CBORSID                // RFC 9254 with id=sid
	CBORName               // RFC 9254 with id=name
	CBOR                   // RFC 9254; reads both kinds, and writes SIDs where they are known
)

func formatNames() []string { return []string{"json", "xml", "cbor-sid", "cbor-name", "cbor"} }

// ParseFormat is the inverse of [Format.String].
func ParseFormat(name string) (Format, error) {
	i := slices.Index(formatNames(), name)
	if i < 0 {
		return 0, fmt.Errorf("%q is not a format%s", name, suggest.Choices(name, formatNames()))
	}
	return Format(i), nil
}

// String returns "json", "xml", "cbor-sid", "cbor-name" or "cbor".
func (f Format) String() string {
	if f > CBOR {
		return fmt.Sprintf("format %d", uint8(f))
	}
	return formatNames()[f]
}

// IsCBOR reports whether f is one of the three CBOR formats.
func (f Format) IsCBOR() bool { return f >= CBORSID }

func (f Format) hasSIDs() bool { return f == CBORSID || f == CBOR }

// Detect tells a document's format from how it starts: [CBOR], [XML], or else [JSON].
func Detect(data []byte) Format {
	if len(data) > 0 && major(data[0]>>5) == majorMap || bytes.HasPrefix(data, []byte(selfDescribed)) {
		return CBOR
	}
	// The bytes of white space and byte-order marks, in UTF-8 and UTF-16.
	const filler = " \t\r\n\x00\xEF\xBB\xBF\xFE\xFF"
	for _, c := range data {
		if c == '<' {
			return XML
		}
		if bytes.IndexByte([]byte(filler), c) < 0 {
			break
		}
	}
	return JSON
}
