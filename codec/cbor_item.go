package codec

import "encoding/binary"

// major is the major type of a CBOR item (RFC 8949, Section 3.1).
type major uint8

const (
	majorUint major = iota
	majorNegative
	majorBytes
	majorText
	majorArray
	majorMap
	majorTag
	majorSimple
	majorNone // the input is malformed
)

// The first bytes of the items of major type 7.
const (
	cborFalse     = 0xF4
	cborTrue      = 0xF5
	cborNull      = 0xF6
	cborUndefined = 0xF7
	cborFloat16   = 0xF9
	cborFloat32   = 0xFA
	cborFloat64   = 0xFB
	cborBreak     = 0xFF
)

// Tags of RFC 8949, Section 3.4, and RFC 9254, Section 9.3.
const (
	tagBignum         = 2
	tagNegativeBignum = 3
	tagDecimal        = 4
	tagBits           = 43
	tagEnumeration    = 44
	tagIdentityref    = 45
	tagInstance       = 46
	tagSID            = 47
)

// selfDescribed may start any CBOR file (RFC 8949, Section 3.4.6).
const selfDescribed = "\xD9\xD9\xF7"

// head starts every item.
type head struct {
	major    major
	initial  byte
	argument uint64
}

func (h head) isIndefinite() bool    { return h.initial&0x1F == 31 }
func (h head) isInteger() bool       { return h.major <= majorNegative }
func (h head) isTag(tag uint64) bool { return h.major == majorTag && h.argument == tag }

// appendHead appends a head in its shortest form.
func appendHead(dst []byte, m major, argument uint64) []byte {
	if argument < 24 {
		return append(dst, byte(m)<<5|byte(argument))
	}
	return appendLongHead(dst, byte(m)<<5, argument)
}

func appendLongHead(dst []byte, initial byte, argument uint64) []byte {
	switch {
	case argument < 1<<8:
		return append(dst, initial|24, byte(argument))
	case argument < 1<<16:
		return append(dst, initial|25, byte(argument>>8), byte(argument))
	case argument < 1<<32:
		return binary.BigEndian.AppendUint32(append(dst, initial|26), uint32(argument))
	}
	return binary.BigEndian.AppendUint64(append(dst, initial|27), argument)
}

func appendInt(dst []byte, n int64) []byte {
	if n < 0 {
		return appendHead(dst, majorNegative, uint64(^n))
	}
	return appendHead(dst, majorUint, uint64(n))
}

func appendString[Text string | []byte](dst []byte, m major, text Text) []byte {
	return append(appendHead(dst, m, uint64(len(text))), text...)
}

// insertHead puts a head before what was appended from start on, for when a
// count is known only afterwards.
func insertHead(dst []byte, start int, m major, argument uint64) []byte {
	var room [9]byte
	h := appendHead(room[:0], m, argument)
	dst = append(dst, h...)
	copy(dst[start+len(h):], dst[start:])
	copy(dst[start:], h)
	return dst
}
