// Package textfile turns text, as editors save it, into UTF-8.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode returns data as UTF-8 without a byte-order mark. It reads UTF-8, and
// UTF-16 with a mark or starting with an ASCII character. Line ends are kept.
// Clean input is returned as it is, not copied.
func Decode(data []byte) ([]byte, error) {
	switch {
	case hasPrefix(data, "\xFF\xFE\x00\x00"), hasPrefix(data, "\x00\x00"):
		return nil, errors.New("the text is UTF-32 or binary; save it as UTF-8")
	case hasPrefix(data, "\xFF\xFE"):
		return decodeUTF16(data[2:], binary.LittleEndian)
	case hasPrefix(data, "\xFE\xFF"):
		return decodeUTF16(data[2:], binary.BigEndian)
	case len(data) >= 2 && data[0] == 0:
		return decodeUTF16(data, binary.BigEndian)
	case len(data) >= 2 && data[1] == 0:
		return decodeUTF16(data, binary.LittleEndian)
	}
	data = trimMarks(data)
	if utf8.Valid(data) {
		return data, nil
	}
	for offset := 0; ; {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size <= 1 {
			line, column := Position(data, offset)
			return nil, fmt.Errorf("line %d, column %d: byte 0x%02X is not UTF-8; the text may be in a legacy code page, so save it as UTF-8",
				line, column, data[offset])
		}
		offset += size
	}
}

// Position returns the line and the column, in characters and from 1, of an
// offset into UTF-8 text.
func Position(text []byte, offset int) (line, column int) {
	before := text[:min(offset, len(text))]
	lineStart := bytes.LastIndexByte(before, '\n') + 1
	return bytes.Count(before, []byte("\n")) + 1, utf8.RuneCount(before[lineStart:]) + 1
}

func hasPrefix(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }

// trimMarks drops every leading mark: some tools add one to text that has one.
func trimMarks(text []byte) []byte {
	for hasPrefix(text, "\uFEFF") {
		text = text[len("\uFEFF"):]
	}
	return text
}

func decodeUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	if len(data)%2 != 0 {
		return nil, errors.New("the text looks like UTF-16 but has an odd number of bytes; save it as UTF-8")
	}
	text := make([]byte, 0, len(data)/2)
	for i := 0; i < len(data); i += 2 {
		r := rune(order.Uint16(data[i:]))
		if utf16.IsSurrogate(r) {
			var low rune
			if i += 2; i < len(data) {
				low = rune(order.Uint16(data[i:]))
			}
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				line, column := Position(text, len(text))
				return nil, fmt.Errorf("line %d, column %d: half of a UTF-16 surrogate pair is missing", line, column)
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return trimMarks(text), nil
}
