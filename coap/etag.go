package coap

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"sync/atomic"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/tree"
)

// configTag identifies all the configuration that a caller may read.
//
// A reply's ETag is a configTag followed by a checksum of the reply. Validation
// compares all of it, so a changed reading is never taken for the cached one.
// If-Match compares only the configTag, so the ETag of any FETCH can guard an edit,
// however fast state changes, and the server need not remember what was fetched.
type configTag [4]byte

const replyTagSize = len(configTag{}) + crc32.Size

func tagOf(config tree.Node) configTag {
	digest := config.Digest()
	return configTag(digest[:])
}

func (t configTag) forReply(format coapnet.Format, payload []byte) []byte {
	etag := append(make([]byte, 0, replyTagSize), t[:]...)
	return binary.BigEndian.AppendUint32(etag, crc32.Update(uint32(format.ID), crc32.IEEETable, payload))
}

func (t configTag) matches(etag []byte) bool {
	return (len(etag) == len(t) || len(etag) == replyTagSize) && bytes.HasPrefix(etag, t[:])
}

// configTags spares reads the digest while the configuration stays as it is.
// Users share a few slots, so that no more than that many old trees are kept alive.
type configTags [16]atomic.Pointer[taggedConfig]

type taggedConfig struct {
	snapshot datastore.Snapshot
	config   tree.Node
	tag      configTag
}

func (c *configTags) at(ctx context.Context, snapshot datastore.Snapshot, user string) (configTag, error) {
	var hash uint
	for _, r := range user {
		hash = hash*31 + uint(r)
	}
	slot := &c[hash%uint(len(c))]
	last := slot.Load()
	if last != nil && last.snapshot.SameConfig(snapshot) {
		return last.tag, nil
	}
	result, err := snapshot.Read(ctx, datastore.Query{Content: datastore.ConfigOnly})
	if err != nil {
		return configTag{}, err
	}
	next := &taggedConfig{snapshot: snapshot, config: result.Version.Config}
	if last != nil && last.config == next.config {
		next.tag = last.tag
	} else {
		next.tag = tagOf(next.config)
	}
	slot.Store(next)
	return next.tag, nil
}

func isConditional(req *coapnet.Request) bool { return len(req.IfMatch) > 0 || req.IfNoneMatch }

// checkConditions applies If-Match and If-None-Match (RFC 7252, Section 5.10.8). For
// them the datastore exists once it has configuration, as it does for POST.
func checkConditions(req *coapnet.Request, config tree.Node) error {
	exists := slices.ContainsFunc(config.Children(), func(top tree.Node) bool { return !top.IsVoid() })
	if req.IfNoneMatch && exists {
		return refuse(codes.PreconditionFailed, "If-None-Match: the datastore has configuration")
	}
	if len(req.IfMatch) == 0 {
		return nil
	}
	tag := tagOf(config)
	if !slices.ContainsFunc(req.IfMatch, func(etag []byte) bool { return tag.matches(etag) || len(etag) == 0 && exists }) {
		return refuse(codes.PreconditionFailed, "If-Match: the configuration has changed; read it again")
	}
	return nil
}

// checkConditionsAt is for the requests that are not transactions.
func checkConditionsAt(ctx context.Context, req *coapnet.Request, snapshot datastore.Snapshot) error {
	if !isConditional(req) {
		return nil
	}
	result, err := snapshot.Read(ctx, datastore.Query{Content: datastore.ConfigOnly})
	if err != nil {
		return err
	}
	return checkConditions(req, result.Version.Config)
}

// validated returns 2.03 in place of a reply that the client has (RFC 7252, Section 5.10.6.2).
func validated(req *coapnet.Request, res coapnet.Response) coapnet.Response {
	if slices.ContainsFunc(req.ETags, func(etag []byte) bool { return bytes.Equal(etag, res.ETag) }) {
		return coapnet.Response{Code: codes.Valid, ETag: res.ETag, Source: res.Source}
	}
	return res
}
