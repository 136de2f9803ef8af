package protodoc

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// AppTagNote starts the end of a CORECONF error's message that gives a module's
// own error-app-tag, which is a string where the container wants an identity.
const AppTagNote = "; error-app-tag: "

// CORECONFError returns ietf-coreconf:error for fault, fit for format. What its
// leaves cannot hold, such as a node without a SID, goes into the message.
func CORECONFError(model *schema.Model, format codec.Format, fault *tree.Error) tree.Node {
	s := model.Structure("ietf-coreconf", "error")
	tag, nearestAppTag := coreconfTags(fault)
	path := pathLeaf(s.Child("error-data-node"), fault.Path, format)
	text := ShortLine(message(fault, path))
	appTag := leaf(s, "error-app-tag", fault.AppTag)
	if !appTag.Exists() || (codec.Encoder{Format: format}).Check(appTag) != nil {
		if appTag = leaf(s, "error-app-tag", nearestAppTag); fault.AppTag != "" {
			text += AppTagNote + ShortLine(fault.AppTag)
		}
	}
	return branch(s, leaf(s, "error-tag", string(tag)), appTag, path, leaf(s, "error-message", text))
}

// coreconfTags returns the identities of draft-ietf-core-comi-21, Section 6 that
// come nearest to fault. The second may be empty.
func coreconfTags(fault *tree.Error) (tag tree.Tag, appTag string) {
	target := &schema.Node{}
	if len(fault.Path) > 0 {
		target = fault.Path.Last().Node
	}
	inInput := slices.ContainsFunc(fault.Path, func(step schema.Step) bool { return step.Node.Kind == schema.Input })
	bad, isBadValue := errors.AsType[*schema.ValueError](fault.Err)
	switch tag := fault.Tag; {
	case tag == tree.MalformedMessage:
		return tree.OperationFailed, string(tree.MalformedMessage)
	case tag == tree.DataExists, fault.AppTag == tree.Duplicate:
		return tree.OperationFailed, tree.Duplicate
	case tag == tree.InvalidValue && isBadValue:
		return tag, [...]string{
			schema.RuleDatatype: "invalid-datatype", schema.RuleRange: "not-in-range",
			schema.RuleLength: "invalid-length", schema.RulePattern: "pattern-test-failed",
		}[bad.Rule]
	case tag == tree.InvalidValue && fault.Position != "" && target.Type != nil:
		return tag, "invalid-datatype" // the codec met an item of another kind
	case tag == tree.MissingElement && inInput:
		return tag, "missing-input-parameter"
	case tag == tree.OperationFailed && fault.AppTag != "" && len(target.Must) > 0:
		return tag, tree.MustViolation
	}
	switch fault.Tag {
	case tree.InvalidValue, tree.MissingElement, tree.UnknownElement, tree.BadElement, tree.DataMissing:
		return fault.Tag, ""
	case tree.UnknownNamespace, tree.UnknownAttribute:
		return tree.UnknownElement, ""
	case tree.BadAttribute, tree.MissingAttribute:
		return tree.InvalidValue, ""
	case tree.RollbackFailed, tree.PartialOperation:
		return "error", ""
	}
	return tree.OperationFailed, ""
}

// ShortLine returns text fit for a YANG string, a log or a terminal, and cut so
// that an error stays within one CoAP block.
func ShortLine(text string) string {
	const limit = 700
	if len(text) > limit {
		text = strings.ToValidUTF8(text[:limit], "") + "..."
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}
