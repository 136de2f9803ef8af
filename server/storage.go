package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/url"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/secret"
	"github.com/yanggate/yanggate/internal/storage/disk"
	"github.com/yanggate/yanggate/internal/storage/etcd"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// EtcdOptions says how to use the cluster in [Config.Etcd].
type EtcdOptions struct {
	Prefix      string        `key:"prefix"`  // default "/yanggate"
	CA          string        `key:"ca,path"` // default: the system's authorities
	Certificate string        `key:"certificate,path"`
	Key         string        `key:"key,path"`
	User        string        `key:"user"`
	Password    Secret        `key:"password"`
	Timeout     time.Duration `key:"timeout"` // default 5 s
	KeepHistory bool          `key:"keep-history"`
}

var errTwoStores = errors.New("data-dir and etcd exclude each other")

// openStorage returns nil if the configuration lives in memory only.
func (s *Server) openStorage(ctx context.Context, model *schema.Model) (datastore.Storage, error) {
	var storage interface {
		datastore.Storage
		io.Closer
	}
	switch {
	case s.config.DataDir != "" && len(s.config.Etcd) > 0:
		return nil, errTwoStores
	case s.config.DataDir != "":
		folder, err := disk.Open(s.config.DataDir, model, s.log)
		if err != nil {
			return nil, err
		}
		s.metrics.Gauge("storage_bytes", "The size of the file in the data folder.", func() int { return int(folder.Size()) })
		storage = folder
	case len(s.config.Etcd) > 0:
		options, err := s.config.etcdOptions()
		if err != nil {
			return nil, err
		}
		options.Logger = s.log
		if storage, err = etcd.Open(ctx, model, options); err != nil {
			return nil, err
		}
	default:
		return nil, nil
	}
	s.life.onClose(func() {
		if err := storage.Close(); err != nil {
			s.log.Warn("cannot close the storage", zap.Error(err))
		}
	})
	counted := &countedStorage{Storage: storage}
	s.exposeStorageMetrics(counted)
	return counted, nil
}

func (c Config) etcdOptions() (etcd.Options, error) {
	given := c.EtcdOptions
	options := etcd.Options{
		Endpoints: c.Etcd, Prefix: given.Prefix, User: given.User, Timeout: given.Timeout, KeepHistory: given.KeepHistory,
	}
	password, passwordErr := given.Password.read()
	certificate, certificateErr := secret.Certificate(given.Certificate, given.Key)
	authorities, caErr := secret.Authorities(given.CA)
	secure, urlErr := usesTLS(c.Etcd)
	switch err := errors.Join(passwordErr, certificateErr, caErr, urlErr); {
	case err != nil:
		return options, fmt.Errorf("etcd: %w", err)
	case (given.User == "") != (password == nil):
		return options, errors.New("etcd-options: user and password go together")
	case !secure && (certificate != nil || authorities != nil):
		return options, errors.New("etcd-options: certificates need https:// URLs")
	case secure:
		options.TLS = &tls.Config{RootCAs: authorities, MinVersion: tls.VersionTLS12}
		if certificate != nil {
			options.TLS.Certificates = []tls.Certificate{*certificate}
		}
	}
	options.Password = string(password)
	return options, nil
}

// usesTLS checks the members' URLs without quoting them, as one may hold a password.
func usesTLS(members []string) (secure bool, err error) {
	for i, member := range members {
		u, err := url.Parse(member)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Port() == "" || u.User != nil {
			return false, fmt.Errorf("URL %d is not http://HOST:PORT or https://HOST:PORT", i+1)
		}
		if i > 0 && secure != (u.Scheme == "https") {
			return false, errors.New("the URLs mix http:// and https://")
		}
		secure = u.Scheme == "https"
	}
	return secure, nil
}

// countedStorage counts writes for the metrics.
type countedStorage struct {
	datastore.Storage
	writes, conflicts, failures, microseconds atomic.Uint64
}

func (c *countedStorage) Save(ctx context.Context, base datastore.Stored, config tree.Node, changes []tree.Change) (uint64, error) {
	start := time.Now()
	revision, err := c.Storage.Save(ctx, base, config, changes)
	switch {
	case err == nil:
		c.writes.Add(1)
		c.microseconds.Add(uint64(time.Since(start).Microseconds()))
	case errors.Is(err, datastore.ErrConflict):
		c.conflicts.Add(1)
	default:
		c.failures.Add(1)
	}
	return revision, err
}

// Export writes the configuration that is stored where config says to w, as RFC 7951
// JSON. It needs no modules. If the store is damaged, or holds something that JSON
// cannot, it writes what it can and also returns an error.
func Export(ctx context.Context, config Config, w io.Writer) error {
	var document *record.Document
	var err error
	switch {
	case config.DataDir != "" && len(config.Etcd) > 0:
		return errTwoStores
	case config.DataDir != "":
		document, err = disk.Read(config.DataDir)
	case len(config.Etcd) > 0:
		var options etcd.Options
		if options, err = config.etcdOptions(); err == nil {
			document, err = etcd.Read(ctx, options)
		}
	default:
		return errors.New("neither data-dir nor etcd is set")
	}
	if document == nil {
		return err
	}
	return errors.Join(err, document.WriteJSON(w))
}
