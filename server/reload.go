package server

import (
	"errors"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/settings"
)

// Reload takes from config the users, certificates, allowed hosts, origins and
// devices, and reads their files again. Whoever has lost their credentials loses
// their open streams and sessions too. After an error nothing has changed. Other
// settings need a restart, and a warning names those that differ.
func (s *Server) Reload(config Config) error {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	if err := s.reload(config); err != nil {
		return err
	}
	s.log.Info("reloaded")
	if ignored := slices.DeleteFunc(settings.Changed(s.config, config), isReloadable); len(ignored) > 0 {
		s.log.Warn("these settings need a restart", zap.Strings("keys", ignored))
	}
	return nil
}

func isReloadable(key string) bool {
	group, _, _ := strings.Cut(key, ".")
	return slices.Contains([]string{"tls", "users", "allowed-hosts", "cors-origins", "devices"}, group)
}

func (s *Server) reload(config Config) error {
	if config.authenticates() != s.config.authenticates() ||
		(config.TLS.Certificate == "") != (s.config.TLS.Certificate == "") ||
		(config.TLS.ClientCA == "") != (s.config.TLS.ClientCA == "") {
		return errors.New("turning users, tls.certificate or tls.client-ca on or off needs a restart")
	}
	config.Insecure, config.PublicURL = s.config.Insecure, s.config.PublicURL
	// The store keeps exempting the old name, which must not pass to an unlisted certificate.
	config.RecoveryUser = s.config.RecoveryUser
	if config.TLS.UnlistedGroup == "" {
		config.RecoveryUser = ""
	}
	next, err := loadAccess(config)
	if err != nil {
		return err
	}
	// Last of the steps that can fail, because it takes effect.
	if err := s.loadDevices(config); err != nil {
		return err
	}
	if old := s.access.Swap(next); next.users != nil {
		s.coap.Disconnect(func(user string) bool { return next.users.Revokes(old.users, user) })
	}
	return nil
}
