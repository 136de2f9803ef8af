package coapnet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	tcpcoder "github.com/plgd-dev/go-coap/v3/tcp/coder"
	udpcoder "github.com/plgd-dev/go-coap/v3/udp/coder"
)

const (
	maxOptions  = 128     // in one message
	maxDatagram = 8192    // the most that pion's DTLS reads
	maxBlockNum = 1 << 20 // block numbers have 20 bits
	largestSZX  = 6       // 1,024 bytes
	bertSZX     = 7       // several 1,024-byte blocks in one TCP message (RFC 8323, Section 6)
)

// token is a comparable copy of a token, ETag or Request-Tag.
type token struct {
	size  uint8
	bytes [message.MaxTokenSize]byte
}

func tokenOf(b []byte) token {
	var t token
	t.size = uint8(copy(t.bytes[:], b))
	return t
}

func (t *token) slice() []byte { return t.bytes[:t.size] }

// number is the value of an integer option that may be absent.
type number struct {
	value   uint32
	present bool
}

func numberOf(n int) number {
	return number{uint32(min(uint64(n), math.MaxUint32)), true}
}

func decodeNumber(b []byte) number {
	n := number{present: true}
	for _, c := range b {
		n.value = n.value<<8 | uint32(c)
	}
	return n
}

// block is the value of a Block1 or Block2 option (RFC 7959, Section 2.2).
type block struct {
	num     int
	szx     uint8
	more    bool
	present bool
}

func decodeBlock(b []byte) block {
	n := decodeNumber(b).value
	return block{num: int(n >> 4), szx: uint8(n & 7), more: n&8 != 0, present: true}
}

// blockAt returns the block that starts at offset.
func blockAt(offset int, szx uint8, more bool) block {
	return block{num: offset / blockSize(szx), szx: szx, more: more, present: true}
}

func blockSize(szx uint8) int { return 16 << min(szx, largestSZX) }

// szxWithin returns the exponent of the largest block of at most size bytes.
func szxWithin(size int) uint8 {
	return uint8(min(bits.Len(uint(max(size, 16)))-5, largestSZX))
}

func (b block) offset() int { return b.num * blockSize(b.szx) }

// holds reports whether a payload of n bytes suits the block: all but the last
// must be full.
func (b block) holds(n int) bool {
	size := blockSize(b.szx)
	if b.szx == bertSZX {
		return !b.more || n > 0 && n%size == 0
	}
	return n == size || !b.more && n < size
}

func (b block) number() number {
	n := uint32(b.num)<<4 | uint32(b.szx)
	if b.more {
		n |= 8
	}
	return number{n, b.present}
}

// packet is one message, with the options that this package knows decoded.
type packet struct {
	kind  message.Type // datagrams only
	id    uint16       // datagrams only
	code  codes.Code
	token token

	host           string
	path, query    []string
	etags, ifMatch [][]byte
	ifNoneMatch    bool
	format, accept Format
	observe        number
	maxAge         number
	size1, size2   number
	block1, block2 block
	echo           []byte
	tag            string // each Request-Tag, after its length
	proxy          bool
	badOption      message.OptionID // the first critical option that is unknown, repeated or of a wrong length

	payload []byte
}

// decodeDatagram returns a packet that refers to data. With an error, kind and
// id are still valid if [hasHeader].
func decodeDatagram(data []byte, scratch message.Options) (packet, error) {
	m := message.Message{Options: scratch[:0]}
	_, err := udpcoder.DefaultCoder.Decode(data, &m)
	if err == nil && m.Code == codes.Empty && len(data) > 4 {
		err = errors.New("an empty message has bytes after its header")
	}
	if err != nil {
		return packet{kind: m.Type, id: uint16(m.MessageID)}, err
	}
	return packetOf(&m), nil
}

func hasHeader(datagram []byte) bool { return len(datagram) >= 4 && datagram[0]>>6 == 1 }

func packetOf(m *message.Message) packet {
	p := packet{kind: m.Type, id: uint16(m.MessageID), code: m.Code, token: tokenOf(m.Token), payload: m.Payload}
	var previous message.OptionID
	for _, o := range m.Options {
		// An option that breaks its rules counts as unknown (RFC 7252, Sections 5.4.3 and 5.4.5).
		known := (o.ID != previous || repeatable(o.ID)) && validLength(o) && p.setOption(o)
		if !known && o.ID%2 == 1 && p.badOption == 0 {
			p.badOption = o.ID
		}
		previous = o.ID
	}
	return p
}

func repeatable(id message.OptionID) bool {
	return id == message.URIPath || id == message.URIQuery || id == message.ETag ||
		id == message.IfMatch || id == message.RequestTag
}

func validLength(o message.Option) bool {
	def := message.CoapOptionDefs[o.ID]
	return len(o.Value) >= int(def.MinLen) && len(o.Value) <= int(def.MaxLen)
}

func (p *packet) setOption(o message.Option) (known bool) {
	switch o.ID {
	case message.IfMatch:
		p.ifMatch = append(p.ifMatch, o.Value)
	case message.URIHost:
		p.host = string(o.Value)
	case message.ETag:
		p.etags = append(p.etags, o.Value)
	case message.IfNoneMatch:
		p.ifNoneMatch = true
	case message.Observe:
		p.observe = decodeNumber(o.Value)
	case message.URIPort:
	case message.URIPath:
		p.path = append(p.path, string(o.Value))
	case message.ContentFormat:
		p.format = FormatOf(uint16(decodeNumber(o.Value).value))
	case message.MaxAge:
		p.maxAge = decodeNumber(o.Value)
	case message.URIQuery:
		p.query = append(p.query, string(o.Value))
	case message.Accept:
		p.accept = FormatOf(uint16(decodeNumber(o.Value).value))
	case message.Block2:
		p.block2 = decodeBlock(o.Value)
	case message.Block1:
		p.block1 = decodeBlock(o.Value)
	case message.Size2:
		p.size2 = decodeNumber(o.Value)
	case message.ProxyURI, message.ProxyScheme:
		p.proxy = true
	case message.Size1:
		p.size1 = decodeNumber(o.Value)
	case message.Echo:
		p.echo = o.Value
	case message.RequestTag:
		p.tag += string(rune(len(o.Value))) + string(o.Value)
	default:
		return false
	}
	return true
}

func appendNumber(options message.Options, id message.OptionID, n number) message.Options {
	if !n.present {
		return options
	}
	value := binary.BigEndian.AppendUint32(nil, n.value)
	return append(options, message.Option{ID: id, Value: value[bits.LeadingZeros32(n.value)/8:]})
}

func appendEach[T string | []byte](options message.Options, id message.OptionID, values ...T) message.Options {
	for _, v := range values {
		options = append(options, message.Option{ID: id, Value: []byte(v)})
	}
	return options
}

// appendOptions appends p's options in the order of their numbers.
func (p *packet) appendOptions(o message.Options) message.Options {
	o = appendEach(o, message.IfMatch, p.ifMatch...)
	if p.host != "" {
		o = appendEach(o, message.URIHost, p.host)
	}
	o = appendEach(o, message.ETag, p.etags...)
	o = appendNumber(o, message.IfNoneMatch, number{present: p.ifNoneMatch})
	o = appendNumber(o, message.Observe, p.observe)
	o = appendEach(o, message.URIPath, p.path...)
	o = appendNumber(o, message.ContentFormat, number{uint32(p.format.ID), p.format.Present})
	o = appendNumber(o, message.MaxAge, p.maxAge)
	o = appendEach(o, message.URIQuery, p.query...)
	o = appendNumber(o, message.Accept, number{uint32(p.accept.ID), p.accept.Present})
	o = appendNumber(o, message.Block2, p.block2.number())
	o = appendNumber(o, message.Block1, p.block1.number())
	o = appendNumber(o, message.Size2, p.size2)
	o = appendNumber(o, message.Size1, p.size1)
	if p.echo != nil {
		o = appendEach(o, message.Echo, p.echo)
	}
	for tags := p.tag; tags != ""; tags = tags[1+tags[0]:] {
		o = appendEach(o, message.RequestTag, tags[1:1+tags[0]])
	}
	return o
}

// encode returns p as it travels over t.
func (p *packet) encode(t Transport) []byte {
	return encodeMessage(t, message.Message{
		Type: p.kind, MessageID: int32(p.id), Code: p.code, Token: p.token.slice(),
		Options: p.appendOptions(make(message.Options, 0, 8)), Payload: p.payload,
	})
}

// encodeMessage cannot fail: the coders refuse only a token, type or message ID
// that a packet cannot hold, and a buffer smaller than they asked for.
func encodeMessage(t Transport, m message.Message) []byte {
	if t.reliable() {
		size, _ := tcpcoder.DefaultCoder.Size(m)
		data := make([]byte, size)
		_, _ = tcpcoder.DefaultCoder.Encode(m, data)
		return data
	}
	size, _ := udpcoder.DefaultCoder.Size(m)
	data := make([]byte, size)
	_, _ = udpcoder.DefaultCoder.Encode(m, data)
	return data
}

// emptyMessage returns an acknowledgement, reset or ping.
func emptyMessage(kind message.Type, id uint16) []byte {
	return encodeMessage(UDP, message.Message{Type: kind, MessageID: int32(id)})
}

func (p *packet) etag() []byte {
	if len(p.etags) == 0 {
		return nil
	}
	return p.etags[0]
}

func responsePacket(r Response) packet {
	p := packet{code: r.Code, format: r.Format, payload: r.Payload}
	if len(r.ETag) > 0 {
		p.etags = [][]byte{r.ETag}
	}
	if r.MaxAge > 0 {
		p.maxAge = numberOf(int(r.MaxAge / time.Second))
	}
	return p
}

func (p *packet) response() Response {
	return Response{
		Code: p.code, Format: p.format, ETag: p.etag(), Payload: p.payload,
		MaxAge: time.Duration(p.maxAge.value) * time.Second,
	}
}

// diagnostic returns an error response that explains itself (RFC 7252, Section 5.5.2).
func diagnostic(code codes.Code, format string, args ...any) packet {
	return packet{code: code, payload: fmt.Appendf(nil, format, args...)}
}
