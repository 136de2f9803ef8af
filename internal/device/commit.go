package device

import (
	"context"
	"errors"
	"slices"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// maxAttempts bounds how often a transaction starts again because somebody else
// changed the device between its FETCH and its iPATCH.
const maxAttempts = 4

// Commit sends a transaction as one iPATCH. The receipt has no version, since only
// another read could tell what the device made of the edits.
func (d *device) Commit(ctx context.Context, _ datastore.Caller, txn datastore.Transaction) (receipt datastore.Receipt, err error) {
	for i, edit := range txn.Edits {
		path, found := view.FindState(edit.Path, edit.Node)
		if len(edit.Path) > 0 && edit.Path.Last().Node.State {
			path, found = edit.Path, true
		}
		if found {
			return receipt, &datastore.EditError{Index: i, Err: tree.Errorf(tree.InvalidValue, path,
				"%s is state (config false), not configuration, and %w", path.Last().Node.Name, datastore.ErrReadOnly)}
		}
	}
	needed := pathsToRead(txn)
	d.separateReads()
	err = d.inTurn(ctx, func(ctx context.Context) error {
		for range maxAttempts {
			receipt, err = d.attempt(ctx, txn, needed)
			if response, ok := errors.AsType[*coap.ResponseError](err); !ok || response.Code != "4.12" {
				return err
			}
		}
		return tree.Errorf(tree.InUse, txn.Target, "somebody else changed device %s during each of %d attempts; nothing was applied", d.name, maxAttempts)
	})
	return receipt, err
}

func (d *device) attempt(ctx context.Context, txn datastore.Transaction, needed []schema.Path) (datastore.Receipt, error) {
	needsCases := slices.ContainsFunc(txn.Edits, resendsCases)
	fetched, etag, err := d.fetch(ctx, coap.Selection{Paths: needed, Content: datastore.ConfigOnly, Defaults: needsCases})
	if err != nil {
		return datastore.Receipt{}, err
	}
	known := configured(fetched)
	if txn.MustExist && !known.Find(anchor(txn.Target)).Exists() {
		return datastore.Receipt{}, tree.Errorf(tree.InvalidValue, txn.Target, "%s %w", txn.Target.Last().Node.Name, datastore.ErrNotFound)
	}
	if txn.Check != nil {
		if err := txn.Check(datastore.Version{Config: known.Find(txn.Target)}); err != nil {
			return datastore.Receipt{}, err
		}
	}
	receipt := datastore.Receipt{Created: !txn.MustExist && !known.Find(txn.Target).Exists()}
	t := translation{model: d.model, after: known}
	if needsCases {
		t.after = trimOutsideChoices(view.Config(fetched))
	}
	for i, edit := range txn.Edits {
		if err := t.add(edit); err != nil {
			return datastore.Receipt{}, &datastore.EditError{Index: i, Err: err}
		}
	}
	if len(t.instances) == 0 {
		return receipt, nil
	}
	return receipt, d.note(d.client.Patch(ctx, etag, t.instances...))
}

// translation turns edits into instances, which can only replace and remove. Its
// roots hold no more of the device's data than [pathsToRead] asks for.
type translation struct {
	model         *schema.Model
	before, after tree.Node // the edit at hand
	instances     []codec.Instance
}

func (t *translation) add(edit datastore.Edit) error {
	next, err := edit.Apply(t.after)
	if err != nil {
		return err
	}
	switch t.before, t.after = t.after, next; {
	case isPlaced(edit):
		t.send(wholeList(edit.Path))
	case edit.Op == datastore.Merge:
		t.merge(edit.Path, edit.Node)
	case len(edit.Path) > 0:
		t.send(addressable(edit.Path))
	default:
		for _, top := range topLevel(t.model, datastore.ConfigOnly) {
			if !next.Find(top).Exists() {
				t.send(top)
			}
		}
		for _, top := range next.Children() {
			t.send(schema.Path{top.Step()})
		}
	}
	return nil
}

// send sets or removes the node at path, as the edit left it.
func (t *translation) send(path schema.Path) {
	t.instances = append(t.instances, codec.Instance{Path: path, Node: t.after.Find(path)})
}

// merge sends what is new whole, and leaf by leaf what lies in something that exists.
func (t *translation) merge(path schema.Path, node tree.Node) {
	if !hasParts(node) || standsAlone(node) && !t.before.Find(path).Exists() {
		t.send(addressable(path))
		return
	}
	for below, part := range parts(path, node) {
		t.merge(below, part)
	}
}
