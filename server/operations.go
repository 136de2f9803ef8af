package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/secret"
	"github.com/yanggate/yanggate/internal/validate"
	"github.com/yanggate/yanggate/internal/webhook"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (s *Server) setUpOperations(ctx context.Context) error {
	var faults []error
	var done []*schema.Node
	for _, operation := range s.config.Operations {
		path, err := s.operationPath(operation.Path)
		if err == nil && slices.Contains(done, path.Last().Node) {
			err = errors.New("it is listed twice")
		}
		if err == nil {
			done = append(done, path.Last().Node)
			err = s.setUpOperation(ctx, path, operation)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("operations: %q: %w", operation.Path, err))
		}
	}
	return errors.Join(faults...)
}

func (s *Server) setUpOperation(ctx context.Context, path schema.Path, o Operation) (err error) {
	var handler datastore.Handler
	switch {
	case (o.Webhook == "") == (o.Reply == ""):
		return errors.New("give either webhook or reply; reply: {} is one without output")
	case o.Webhook != "":
		handler, err = s.newWebhook(o)
	case o != Operation{Path: o.Path, Reply: o.Reply}:
		return errors.New("authorization, ca, timeout and max-reply apply only to a webhook")
	default:
		handler, err = s.newFixedReply(ctx, path, o.Reply)
	}
	if err != nil {
		return err
	}
	return s.store.Handle(path.Last().Node, handler)
}

func (s *Server) newWebhook(o Operation) (datastore.Handler, error) {
	authorization, err := o.Authorization.read()
	if err != nil {
		return nil, fmt.Errorf("authorization: %w", err)
	}
	authorities, err := secret.Authorities(o.CA)
	if err != nil {
		return nil, fmt.Errorf("ca: %w", err)
	}
	hook, err := webhook.New(webhook.Options{
		URL: o.Webhook, Authorization: string(authorization), RootCAs: authorities,
		Timeout: cmp.Or(o.Timeout, 10*time.Second), MaxReply: cmp.Or(o.MaxReply, 1<<20),
		Decoder: s.jsonDecoder(), Logger: s.sparing,
	})
	if err != nil {
		return nil, err
	}
	s.life.onClose(hook.Close)
	return hook.Call, nil
}

func (s *Server) newFixedReply(ctx context.Context, path schema.Path, members string) (datastore.Handler, error) {
	// Lenient, because in YAML nobody quotes a number.
	output, err := decodeValue(codec.Decoder{Model: s.store.Model(), Lenient: true}, outputPath(path), members)
	if err == nil {
		err = s.checkFixedReply(ctx, path, output)
	}
	if err != nil {
		return nil, fmt.Errorf("reply: %w", err)
	}
	return func(context.Context, datastore.Call) (tree.Node, error) { return output, nil }, nil
}

// checkFixedReply finds what is wrong with the reply's shape. Its references and
// must conditions may hold later, so the store checks those at each call.
func (s *Server) checkFixedReply(ctx context.Context, path schema.Path, output tree.Node) error {
	validator, err := validate.New(s.store.Model(), validate.Options{})
	if err != nil {
		return err
	}
	data, err := s.store.Read(ctx, embedder(), datastore.Query{})
	if err != nil {
		return err
	}
	_, err = validator.Message(data.Node, path, output)
	faults := slices.DeleteFunc(tree.AsErrors(err), func(fault *tree.Error) bool {
		return fault.Tag != tree.MissingElement &&
			!slices.Contains([]string{tree.MissingChoice, tree.TooFewElements, tree.TooManyElements, tree.DataNotUnique}, fault.AppTag)
	})
	if len(faults) == 0 {
		return nil
	}
	return faults
}
