package protodoc

import (
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// nonUnique returns the error-info of RFC 7950, Section 15.1, which has no SID.
func nonUnique(info *schema.Node, leaves []schema.Path, format codec.Format) tree.Node {
	if len(leaves) == 0 || format == codec.CBORSID {
		return tree.Node{}
	}
	if format == codec.XML {
		var out strings.Builder
		for _, path := range leaves {
			out.WriteString(xmlNonUnique(path))
		}
		return tree.NewOpaque(info, tree.Opaque{Syntax: tree.XML, Data: out.String()})
	}
	texts := make([]string, len(leaves))
	for i, path := range leaves {
		texts[i] = path.String()
	}
	data, err := json.Marshal(map[string][]string{"yang:non-unique": texts})
	if err != nil {
		return tree.Node{}
	}
	return tree.NewOpaque(info, tree.Opaque{Syntax: tree.JSON, Data: string(data)})
}

// xmlNonUnique uses module names as prefixes, so that key values stay as they are.
func xmlNonUnique(path schema.Path) string {
	var declarations strings.Builder
	declared := map[*schema.Module]bool{}
	declare := func(module *schema.Module) {
		if !declared[module] {
			declared[module] = true
			fmt.Fprintf(&declarations, ` xmlns:%s="%s"`, module.Name, escapeXML(module.Namespace))
		}
	}
	text := path.Format(
		func(s *schema.Node) string { declare(s.Module); return s.QName },
		func(key schema.Value) string {
			if identity := key.Identity(); identity != nil {
				declare(identity.Module)
			}
			return key.String()
		})
	return `<non-unique xmlns="urn:ietf:params:xml:ns:yang:1"` + declarations.String() + ">" + escapeXML(text) + "</non-unique>"
}
