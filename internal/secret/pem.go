package secret

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"

	"github.com/yanggate/yanggate/internal/textfile"
)

// Certificate reads a chain and its key from PEM files. It returns nil if none is named.
func Certificate(certificateFile, keyFile string) (*tls.Certificate, error) {
	if certificateFile == "" && keyFile == "" {
		return nil, nil
	}
	if certificateFile == "" || keyFile == "" {
		return nil, errors.New("give both certificate and key")
	}
	chain, chainErr := readText(certificateFile)
	key, keyErr := readText(keyFile)
	if err := errors.Join(chainErr, keyErr); err != nil {
		return nil, err
	}
	certificate, err := tls.X509KeyPair(chain, key)
	if err != nil {
		return nil, fmt.Errorf("%s with the key %s: %w", certificateFile, keyFile, err)
	}
	return &certificate, nil
}

// Authorities reads the certificates in a PEM file. It returns nil if none is named.
func Authorities(file string) (*x509.CertPool, error) {
	if file == "" {
		return nil, nil
	}
	text, err := readText(file)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form", file)
	}
	return pool, nil
}

func readText(file string) ([]byte, error) {
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	if content, err = textfile.Decode(content); err != nil {
		return nil, fmt.Errorf("%s is not text in PEM form", file)
	}
	return content, nil
}
