package codec_test

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
)

var diagToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[hx]'[0-9a-fA-F]*'|/[^/]*/|-?[\d.]+\(?|[a-z]+|[\[{]_?|[\]})]`)

// parseDiag turns a sequence in diagnostic notation into bytes, with no help from
// package codec. Beyond the standard, x'..' stands for those very bytes.
func parseDiag(tb testing.TB, text string) []byte {
	tb.Helper()
	p := diagParser{TB: tb}
	for _, token := range diagToken.FindAllString(text, -1) {
		if token[0] != '/' {
			p.tokens = append(p.tokens, token)
		}
	}
	data, _ := p.items()
	return data
}

type diagParser struct {
	testing.TB
	tokens []string
}

// items reads up to the closing bracket, or to the end.
func (p *diagParser) items() (data []byte, count uint64) {
	for ; len(p.tokens) > 0; count++ {
		token := p.tokens[0]
		if p.tokens = p.tokens[1:]; token == "]" || token == "}" || token == ")" {
			break
		}
		data = append(data, p.item(token)...)
	}
	return data, count
}

func (p *diagParser) item(token string) []byte {
	switch token {
	case "[", "{":
		data, count := p.items()
		if token == "{" {
			return append(p.head(5, count/2), data...)
		}
		return append(p.head(4, count), data...)
	case "[_", "{_":
		data, _ := p.items()
		return append(append([]byte{map[string]byte{"[_": 0x9F, "{_": 0xBF}[token]}, data...), 0xFF)
	case "false", "true", "null", "undefined":
		return []byte{map[string]byte{"false": 0xF4, "true": 0xF5, "null": 0xF6, "undefined": 0xF7}[token]}
	}
	switch {
	case token[0] == '"':
		return must(cbor.Marshal(must(strconv.Unquote(token))))
	case token[0] == 'x':
		return must(hex.DecodeString(token[2 : len(token)-1]))
	case token[0] == 'h':
		return must(cbor.Marshal(must(hex.DecodeString(token[2 : len(token)-1]))))
	case strings.HasSuffix(token, "("):
		data, _ := p.items()
		return append(p.head(6, must(strconv.ParseUint(token[:len(token)-1], 10, 64))), data...)
	case strings.Contains(token, "."):
		return must(cbor.Marshal(must(strconv.ParseFloat(token, 64))))
	case token[0] == '-':
		return must(cbor.Marshal(must(strconv.ParseInt(token, 10, 64))))
	}
	return p.head(0, must(strconv.ParseUint(token, 10, 64)))
}

func (p *diagParser) head(major byte, argument uint64) []byte {
	data := must(cbor.Marshal(argument))
	data[0] |= major << 5
	return data
}

// must is for steps that only a mistake in the test itself can fail.
func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}
