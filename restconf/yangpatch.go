package restconf

import (
	"errors"
	"net/http"
	"slices"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// yangPatch answers a YANG Patch (RFC 8072), which is one transaction.
func (x *exchange) yangPatch(res resource) error {
	patch, decoder, err := x.decodePatch(res)
	if err != nil {
		return err
	}
	entries := member(patch, "edit")
	var receipt datastore.Receipt
	edits, err := patchEdits(decoder, res.path, entries)
	if err == nil {
		receipt, err = x.commit(res, true, edits...)
	}
	status, failure := http.StatusOK, protodoc.Failure{}
	var editID *string
	if refused, ok := errors.AsType[*datastore.EditError](err); ok && entries.EntryAt(refused.Index).Exists() {
		editID = new(text(entries.EntryAt(refused.Index), "edit-id"))
	} else if _, isStale := errors.AsType[*staleError](err); isStale || errors.Is(err, datastore.ErrNotFound) {
		return err // refused before any edit was looked at (Section 2.7)
	}
	if err != nil {
		status, failure = x.prepareFailure(err)
	}
	x.setValidators(receipt.Version)
	return x.sendNode(status, protodoc.PatchStatus(x.model, x.media.format(), text(patch, "patch-id"), editID, failure))
}

func (x *exchange) decodePatch(res resource) (patch tree.Node, decoder codec.Decoder, err error) {
	if _, err := x.query(); err != nil {
		return patch, decoder, err
	}
	if err := x.needAcceptable(); err != nil {
		return patch, decoder, err
	}
	if res.isWholeList() { // Section 2.1
		return patch, decoder, refuse(http.StatusBadRequest, "a YANG Patch is for one resource, not a whole list; send it to the parent of %s", res.node.Name)
	}
	path := schema.Path{{Node: x.model.Structure("ietf-yang-patch", "yang-patch")}}
	err = x.decodeBody(func(d codec.Decoder, body []byte) (err error) {
		decoder = d
		patch, err = d.Node(body, path)
		return err
	})
	if err == nil && !member(patch, "patch-id").Exists() {
		err = tree.Errorf(tree.MissingElement, nil, "a YANG Patch needs a patch-id")
	}
	return patch, decoder, err
}

func member(node tree.Node, name string) tree.Node { return node.Child(node.Schema().Child(name)) }

// text returns the value of a leaf, or "" if there is none.
func text(node tree.Node, name string) string {
	if leaf := member(node, name); leaf.Exists() {
		return leaf.Value().String()
	}
	return ""
}

func patchEdits(decoder codec.Decoder, base schema.Path, entries tree.Node) ([]datastore.Edit, error) {
	edits := make([]datastore.Edit, 0, entries.Len())
	for entry := range entries.Entries() {
		edit, err := patchEdit(decoder, base, entry)
		if err != nil {
			return nil, &datastore.EditError{Index: len(edits), Err: err}
		}
		edits = append(edits, edit)
	}
	return edits, nil
}

func patchEdit(decoder codec.Decoder, base schema.Path, entry tree.Node) (edit datastore.Edit, err error) {
	if err := checkEditMembers(entry); err != nil {
		return edit, err
	}
	operation := text(entry, "operation")
	edit.Op = patchOp(operation)
	if edit.Path, err = patchTarget(decoder.Model, base, text(entry, "target")); err != nil {
		return edit, err
	}
	if operation == "insert" || operation == "move" {
		if edit.Where = datastore.Last; member(entry, "where").Exists() {
			edit.Where = placementAt(slices.Index(placementWords(), text(entry, "where")))
		}
	}
	if needsPoint(edit.Where) {
		if edit.Point, err = patchTarget(decoder.Model, base, text(entry, "point")); err != nil {
			return edit, err
		}
	}
	if value := member(entry, "value"); value.Exists() {
		edit.Node, err = decoder.Content(value, edit.Path)
	}
	return edit, err
}

func patchOp(operation string) datastore.Op {
	switch operation {
	case "create", "insert":
		return datastore.Create
	case "delete":
		return datastore.Delete
	case "move":
		return datastore.Move
	case "remove":
		return datastore.Remove
	case "replace":
		return datastore.Replace
	}
	return datastore.Merge
}

// checkEditMembers holds an edit to what its operation takes (Section 3).
func checkEditMembers(entry tree.Node) error {
	operation, where := text(entry, "operation"), text(entry, "where")
	places := operation == "insert" || operation == "move"
	hasPoint := places && (where == "before" || where == "after")
	hasValue := operation != "delete" && operation != "remove" && operation != "move"
	for _, rule := range [...]struct {
		name            string
		allowed, needed bool
	}{
		{"operation", true, true}, {"target", true, true}, {"where", places, false},
		{"point", hasPoint, hasPoint}, {"value", hasValue, hasValue},
	} {
		switch given := member(entry, rule.name).Exists(); {
		case rule.needed && !given:
			return tree.Errorf(tree.MissingElement, nil, "this edit needs a member %s", rule.name)
		case given && !rule.allowed:
			return tree.Errorf(tree.UnknownElement, nil, "this %s edit takes no member %s", operation, rule.name)
		}
	}
	return nil
}

// patchTarget reads a target-resource-offset, which names one data resource (Section 2.4).
func patchTarget(model *schema.Model, base schema.Path, offset string) (schema.Path, error) {
	path, err := apipath.Parse(model, base, offset)
	switch {
	case err != nil:
		return nil, err
	case len(path) == 0:
		return nil, tree.Errorf(tree.InvalidValue, nil, "an edit cannot have the datastore itself as its target")
	case path.Last().Node.Index < 0:
		return nil, tree.Errorf(tree.InvalidValue, path, "%s %s is not data", path.Last().Node.Kind, path.Last().Node.Name)
	case path.Last().IsWholeList():
		return nil, tree.Errorf(tree.InvalidValue, path, "an edit is for one entry of %s, so its path needs keys", path.Last().Node.Name)
	}
	return path, nil
}
