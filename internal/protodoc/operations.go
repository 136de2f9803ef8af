package protodoc

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
)

// Operations returns the list of RPCs (RFC 8040, Section 3.3.2). It shows each as
// an empty leaf, which no schema defines, so the codec cannot write it.
func Operations(model *schema.Model, format codec.Format, offered func(rpc *schema.Node) bool) ([]byte, error) {
	container := model.Structure("ietf-restconf", "restconf").Child("operations")
	rpcs := slices.DeleteFunc(slices.Clone(model.Root.Operations), func(s *schema.Node) bool { return s.Kind != schema.RPC || !offered(s) })
	var out bytes.Buffer
	switch format {
	case codec.JSON:
		members := make([]string, len(rpcs))
		for i, rpc := range rpcs {
			members[i] = `"` + rpc.QName + `":[null]`
		}
		fmt.Fprintf(&out, `{"%s":{%s}}`, container.QName, strings.Join(members, ","))
	case codec.XML:
		fmt.Fprintf(&out, `<operations xmlns="%s">`, escapeXML(container.Module.Namespace))
		for _, rpc := range rpcs {
			fmt.Fprintf(&out, `<%s xmlns="%s"/>`, rpc.Name, escapeXML(rpc.Module.Namespace))
		}
		out.WriteString("</operations>")
	default:
		return cborOperations(container, rpcs, format)
	}
	return out.Bytes(), nil
}

func escapeXML(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder does not fail
	return out.String()
}

func cborOperations(container *schema.Node, rpcs []*schema.Node, format codec.Format) ([]byte, error) {
	var reference schema.SID
	keyOf := func(s *schema.Node) any {
		if s.SID == 0 || format == codec.CBORName {
			return s.QName
		}
		return int64(s.SID - reference)
	}
	top := keyOf(container)
	reference = container.SID
	members := map[any]any{}
	for _, rpc := range rpcs {
		if rpc.SID == 0 && format == codec.CBORSID {
			return nil, &codec.UnwritableError{Format: format, Node: rpc,
				Reason: "it has no SID; number module " + rpc.Module.Name + " with gateway sid generate"}
		}
		members[keyOf(rpc)] = nil
	}
	mode, err := cbor.CoreDetEncOptions().EncMode()
	if err != nil {
		return nil, err
	}
	return mode.Marshal(map[any]any{top: members})
}
