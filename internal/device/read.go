package device

import (
	"context"
	"errors"
	"fmt"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// flight is one FETCH and everybody who waits for it.
type flight struct {
	done chan struct{}
	root tree.Node
	err  error
}

// Read fetches q's target, and applies here what CORECONF has no parameter for.
func (d *device) Read(ctx context.Context, _ datastore.Caller, q datastore.Query) (datastore.Result, error) {
	if len(q.Path) > 0 && q.Extra.Child(q.Path[0].Node).Exists() {
		return q.Apply(q.Extra)
	}
	root, err := d.sharedFetch(ctx, addressable(q.Path), q.Content, q.Defaults >= datastore.ReportAll)
	if err != nil {
		return datastore.Result{}, err
	}
	var version datastore.Version
	if q.Content != datastore.StateOnly {
		version.Config = configured(root).Find(q.Path)
	}
	if q.Defaults == datastore.ReportAllTagged {
		root = view.TagDefaults(root, view.Trim(root), d.defaultTag())
	}
	result, err := q.Apply(root.Merge(q.Extra))
	result.Version = version
	return result, err
}

// configured returns the configuration in root. CORECONF cannot tell a value
// that is set to its default from one that is not set (RFC 6243, Section 2.2).
func configured(root tree.Node) tree.Node { return view.Trim(view.Config(root)) }

func (d *device) defaultTag() tree.Annotation {
	for _, annotation := range d.model.Module("ietf-netconf-with-defaults").Annotations {
		if annotation.Name == "default" {
			return tree.Annotation{Schema: annotation, Value: annotation.Type.FromBool(true)}
		}
	}
	return tree.Annotation{}
}

// addressable widens a leaf-list entry, for which RFC 9254, Section 6.13.1 has no
// identifier, to its leaf-list.
func addressable(path schema.Path) schema.Path {
	if len(path) > 0 && path.Last().Node.Kind == schema.LeafList {
		return wholeList(path)
	}
	return path
}

func wholeList(entry schema.Path) schema.Path {
	return entry.Parent().Append(schema.Step{Node: entry.Last().Node})
}

// sharedFetch joins an equal read that is waiting or under way, or starts one. The
// read outlives the request that started it, for the sake of those that joined.
func (d *device) sharedFetch(ctx context.Context, path schema.Path, content datastore.Content, defaults bool) (tree.Node, error) {
	key := fmt.Sprint(content, defaults, apipath.Format(path))
	d.mu.Lock()
	f, joined := d.flights[key]
	if joined {
		d.counters.merged.Add(1)
	} else {
		f = &flight{done: make(chan struct{})}
		d.flights[key] = f
		go d.fly(context.WithoutCancel(ctx), key, f, coap.Selection{Paths: []schema.Path{path}, Content: content, Defaults: defaults})
	}
	d.mu.Unlock()
	select {
	case <-f.done:
		return f.root, f.err
	case <-ctx.Done():
		return tree.Node{}, ctx.Err()
	}
}

func (d *device) fly(ctx context.Context, key string, f *flight, selection coap.Selection) {
	land := func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if d.flights[key] == f {
			delete(d.flights, key)
		}
	}
	f.err = d.inTurn(ctx, func(ctx context.Context) (err error) {
		defer land() // before a write can have its turn
		f.root, _, err = d.fetch(ctx, selection)
		return err
	})
	land()
	close(f.done)
}

// separateReads keeps later reads from joining those that came before a write.
func (d *device) separateReads() {
	d.mu.Lock()
	defer d.mu.Unlock()
	clear(d.flights)
}

// fetch returns a root that holds what the device has at the selected paths, of
// which none may contain another, and the device's ETag.
func (d *device) fetch(ctx context.Context, selection coap.Selection) (root tree.Node, etag []byte, err error) {
	root = tree.NewRoot(d.model)
	if len(selection.Paths) == 1 && len(selection.Paths[0]) == 0 {
		selection.Paths = topLevel(d.model, selection.Content)
	}
	if len(selection.Paths) == 0 {
		return root, nil, nil
	}
	reply, err := d.client.Read(ctx, selection)
	if d.note(err) != nil {
		return root, nil, blameResource(err)
	}
	for i, node := range reply.Nodes {
		if !node.Exists() {
			continue
		}
		if root, err = root.Put(selection.Paths[i], node); err != nil {
			return root, nil, fmt.Errorf("%w: %s", datastore.ErrUpstream, err.Error())
		}
	}
	return root, reply.ETag, nil
}

// blameResource keeps a FETCH's 4.04 and 4.05 from being taken for facts about the
// data. An absent node is a null in the reply, so they can only be about the URL.
func blameResource(err error) error {
	if errors.Is(err, datastore.ErrNotFound) || errors.Is(err, datastore.ErrReadOnly) {
		return fmt.Errorf("%w: its URL names no CORECONF datastore: %s", datastore.ErrUpstream, err.Error())
	}
	return err
}

// topLevel stands for the whole datastore. Unlike GET and PUT, naming the nodes
// leaves alone whatever the device has beyond the modules configured for it.
func topLevel(model *schema.Model, content datastore.Content) []schema.Path {
	var paths []schema.Path
	for _, top := range model.Root.Children {
		unwanted := content == datastore.ConfigOnly && !top.Config || content == datastore.StateOnly && !top.HasState
		if top.SID != 0 && !top.Module.Builtin && !unwanted {
			paths = append(paths, schema.Path{{Node: top}})
		}
	}
	return paths
}
