package server

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"sync"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/configs"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/datafile"
	"github.com/yanggate/yanggate/internal/demo"
	"github.com/yanggate/yanggate/schema"
)

func (s *Server) setUpStore(ctx context.Context) error {
	modelOptions, err := s.config.ModelOptions()
	if err != nil {
		return err
	}
	model, err := schema.Load(modelOptions)
	if err != nil {
		return err
	}
	files, err := s.readData(model)
	if err != nil {
		return err
	}
	allFaults := func() error {
		_, err := datafile.Check(&datafile.Rules{Model: model, MaxXPathWork: s.limits.XPathWork}, files...)
		return err
	}
	initial, err := datafile.Check(nil, files...)
	if err != nil {
		return allFaults()
	}
	storage, err := s.openStorage(ctx, model)
	if err != nil {
		return err
	}
	s.store, err = datastore.Open(ctx, model, datastore.Options{
		Initial: initial, Storage: storage, Logger: s.log,
		AccessControl: s.config.authenticates(), RecoveryUser: s.config.RecoveryUser,
		ReplayLog: s.limits.ReplayLog, MaxSubscribers: s.limits.Subscribers, MaxXPathWork: s.limits.XPathWork,
	})
	if err != nil {
		// If the files are at fault, say where. With storage they may not have been used.
		located := allFaults()
		if located != nil && storage == nil {
			return located
		}
		return errors.Join(err, located)
	}
	s.life.onClose(s.store.Close)
	s.exposeStoreMetrics()
	return nil
}

func (s *Server) readData(model *schema.Model) ([]datafile.File, error) {
	var files []datafile.File
	add := func(from fs.FS, name string) (err error) {
		var content []byte
		if from != nil {
			content, err = fs.ReadFile(from, name)
		} else {
			content, err = os.ReadFile(name)
		}
		if err == nil {
			decoder := codec.Decoder{Model: model, Format: codec.Detect(content), Lenient: s.config.Lenient, MaxDepth: s.limits.Nesting}
			files = append(files, datafile.Decode(name, content, decoder))
		}
		return err
	}
	if s.config.Demo {
		if err := add(configs.Demo(), demo.Data); err != nil {
			return nil, err
		}
	}
	for _, name := range s.config.Data {
		if err := add(s.config.FS, name); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func (s *Server) setUpDemo(ctx context.Context) error {
	if !s.config.Demo {
		return nil
	}
	device, err := demo.New(ctx, s.store)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() {
		device.Run(ctx, func(err error) { s.sparing.Warn("the demo could not take a reading", zap.Error(err)) })
	})
	s.life.onClose(func() {
		stop()
		running.Wait()
	})
	return nil
}
