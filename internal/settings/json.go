package settings

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"
)

// appendJSON spells node as JSON. Numbers keep their digits, and what JSON has no
// type for, such as a date, becomes a string.
func appendJSON(dst []byte, node *yaml.Node) []byte {
	switch tag := node.ShortTag(); {
	case node.Kind == yaml.MappingNode:
		dst = append(dst, '{')
		for i := 0; i < len(node.Content); i += 2 {
			dst = append(appendString(appendComma(dst, i), node.Content[i].Value), ':')
			dst = appendJSON(dst, node.Content[i+1])
		}
		return append(dst, '}')
	case node.Kind == yaml.SequenceNode:
		dst = append(dst, '[')
		for i, item := range node.Content {
			dst = appendJSON(appendComma(dst, i), item)
		}
		return append(dst, ']')
	case tag == "!!null":
		return append(dst, "null"...)
	case tag == "!!bool" || tag == "!!int" || tag == "!!float":
		if literal := jsontext.Value(strings.ToLower(node.Value)); literal.IsValid() {
			return append(dst, literal...)
		}
	}
	return appendString(dst, node.Value)
}

func appendComma(dst []byte, index int) []byte {
	if index == 0 {
		return dst
	}
	return append(dst, ',')
}

func appendString(dst []byte, text string) []byte {
	dst, _ = jsontext.AppendQuote(dst, text) // the YAML parser has refused invalid UTF-8
	return dst
}
