package restconf

import (
	"net/http"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// commit makes edits at or below res, under the request's preconditions.
func (x *exchange) commit(res resource, mustExist bool, edits ...datastore.Edit) (datastore.Receipt, error) {
	txn := datastore.Transaction{Edits: edits, Target: res.path, Check: x.writeCheck()}
	if res.store == reported { // a reporter need not know what it has said before
		return x.reporter.Report(x.r.Context(), x.caller(), txn)
	}
	if txn.MustExist = mustExist; mustExist && res.isWholeList() {
		return x.commitInParent(txn)
	}
	return x.backend.Commit(x.r.Context(), x.caller(), txn)
}

// commitInParent lets a whole list exist wherever its parent does, if only as an empty one.
func (x *exchange) commitInParent(txn datastore.Transaction) (datastore.Receipt, error) {
	step, check := txn.Target.Last(), txn.Check
	if txn.Target = txn.Target.Parent(); check != nil {
		txn.Check = func(parent datastore.Version) error { return check(versionBelow(parent, step)) }
	}
	receipt, err := x.backend.Commit(x.r.Context(), x.caller(), txn)
	receipt.Version = versionBelow(receipt.Version, step)
	return receipt, err
}

func versionBelow(parent datastore.Version, step schema.Step) datastore.Version {
	return datastore.Version{Config: parent.Config.At(step), Modified: parent.Modified}
}

func (x *exchange) sendVersion(status int, version datastore.Version) {
	x.setValidators(version)
	x.w.WriteHeader(status)
}

// create answers POST (RFC 8040, Section 4.4.1).
func (x *exchange) create(res resource) error {
	edit, err := x.placedEdit(datastore.Create)
	if err != nil {
		return err
	}
	if err := x.decodeBody(func(d codec.Decoder, body []byte) (err error) {
		edit.Node, res.path, err = decodeCreated(d, body, res.path)
		return err
	}); err != nil {
		return err
	}
	step := edit.Node.Step()
	edit.Path = res.path.Append(step)
	receipt, err := x.commit(res, true, edit)
	if err != nil {
		return err
	}
	x.setHeader("Location", x.siteURL()+x.base+apipath.Format(edit.Path))
	x.sendVersion(http.StatusCreated, versionBelow(receipt.Version, step))
	return nil
}

// decodeCreated returns the node in the body of a POST, and its parent's path. A
// body that holds no child of the target may hold the target itself: Ansible's
// restconf_config sends that, whatever its method, for a path that gave 404.
func decodeCreated(d codec.Decoder, body []byte, target schema.Path) (tree.Node, schema.Path, error) {
	isUnknownIn := func(parent schema.Path, err error) bool {
		faults := tree.AsErrors(err)
		return len(faults) > 0 && faults[0].Tag == tree.UnknownElement && len(faults[0].Path) <= len(parent)
	}
	child, err := d.Child(body, target)
	if len(target) > 0 && isUnknownIn(target, err) {
		if itself, err := d.Node(body, target); !isUnknownIn(target.Parent(), err) {
			return itself, target.Parent(), err
		}
	}
	return child, target, err
}

// replace answers PUT (RFC 8040, Section 4.5).
func (x *exchange) replace(res resource) error {
	edit, err := x.placedEdit(datastore.Replace)
	if err != nil {
		return err
	}
	edit.Path = res.path
	if err := x.decodeBody(func(d codec.Decoder, body []byte) (err error) {
		edit.Node, err = d.Node(body, res.path)
		return err
	}); err != nil {
		return err
	}
	receipt, err := x.commit(res, false, edit)
	switch {
	case err != nil:
		return err
	case receipt.Created:
		x.sendVersion(http.StatusCreated, receipt.Version)
	default:
		x.sendVersion(http.StatusNoContent, receipt.Version)
	}
	return nil
}

// merge answers a plain PATCH (RFC 8040, Section 4.6.1).
func (x *exchange) merge(res resource) error {
	if _, err := x.query(); err != nil {
		return err
	}
	var node tree.Node
	if err := x.decodeBody(func(d codec.Decoder, body []byte) (err error) {
		node, err = d.Patch(body, res.path)
		return err
	}); err != nil {
		return err
	}
	receipt, err := x.commit(res, true, datastore.Edit{Op: datastore.Merge, Path: res.path, Node: node})
	if err == nil {
		x.sendVersion(http.StatusNoContent, receipt.Version)
	}
	return err
}

// delete answers DELETE (RFC 8040, Section 4.7).
func (x *exchange) delete(res resource) error {
	if _, err := x.query(); err != nil {
		return err
	}
	_, err := x.commit(res, true, datastore.Edit{Op: datastore.Delete, Path: res.path})
	if err == nil {
		x.w.WriteHeader(http.StatusNoContent)
	}
	return err
}

func placementWords() []string { return []string{"first", "last", "before", "after"} }

func placementAt(index int) datastore.Placement {
	return [...]datastore.Placement{datastore.First, datastore.Last, datastore.Before, datastore.After}[index]
}

func needsPoint(where datastore.Placement) bool {
	return where == datastore.Before || where == datastore.After
}

// placedEdit starts an edit from insert and point (RFC 8040, Sections 4.8.5 and 4.8.6).
func (x *exchange) placedEdit(op datastore.Op) (datastore.Edit, error) {
	edit := datastore.Edit{Op: op}
	given, err := x.query("insert", "point")
	if err != nil {
		return edit, err
	}
	if insert, ok := given.get("insert"); ok {
		i, err := insert.choice(placementWords()...)
		if err != nil {
			return edit, err
		}
		edit.Where = placementAt(i)
	}
	point, hasPoint := given.get("point")
	if hasPoint != needsPoint(edit.Where) {
		return edit, refuse(http.StatusBadRequest, "the query parameter point goes with insert=before and insert=after, and they need it")
	}
	if hasPoint {
		edit.Point, err = x.parsePoint(point)
	}
	return edit, err
}

// parsePoint reads a path whose escapes are escaped once more, as in any query
// value. Failing that, it takes one that was pasted in as it stands in a URL.
func (x *exchange) parsePoint(point parameter) (schema.Path, error) {
	root := x.options.Prefix + x.base + "/"
	path, err := apipath.Parse(x.model, nil, strings.TrimPrefix(point.value, root))
	if err == nil {
		return path, nil
	}
	if path, pastedErr := apipath.Parse(x.model, nil, strings.TrimPrefix(point.escaped, root)); pastedErr == nil {
		return path, nil
	}
	return nil, refuse(http.StatusBadRequest, "the query parameter point is no path: %v", err)
}
