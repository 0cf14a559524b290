#include "server/access/credentials.h"

#include <openssl/pem.h>
#include <openssl/x509.h>

#include "common/address.h"
#include "common/files.h"
#include "common/status.h"
#include "server/log.h"

namespace physarum::server {
namespace {

template <typename Object>
struct Pem {
  std::string text;
  std::shared_ptr<Object> parsed;
};

// gRPC would only log a bad file, and then fail to listen for no stated reason.
template <typename Object>
absl::StatusOr<Pem<Object>> ReadPem(const std::string& path, const char* wanted,
                                    Object* (*parse)(BIO*, Object**, pem_password_cb*, void*),
                                    void (*release)(Object*)) {
  ASSIGN_OR_RETURN(std::string text, ReadFile(path, 1 << 20));
  const std::shared_ptr<BIO> source(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())),
                                    BIO_free);
  const auto no_password = [](char*, int, int, void*) { return 0; };
  const std::shared_ptr<Object> parsed(parse(source.get(), nullptr, no_password, nullptr), release);
  if (!parsed) return Invalid("{} is not {} in PEM form", path, wanted);
  return Pem<Object>{std::move(text), parsed};
}

absl::StatusOr<Pem<X509>> ReadCertificate(const std::string& path) {
  return ReadPem(path, "a certificate", PEM_read_bio_X509, X509_free);
}

// Python's gRPC is built on BoringSSL, which by default takes no signature from these keys.
void WarnIfPythonRefuses(const EVP_PKEY& key) {
  const bool is_p521 = EVP_PKEY_is_a(&key, "EC") == 1 && EVP_PKEY_get_bits(&key) == 521;
  const bool is_edwards = EVP_PKEY_is_a(&key, "ED25519") == 1 || EVP_PKEY_is_a(&key, "ED448") == 1;
  if (!is_p521 && !is_edwards) return;
  Log(Severity::kWarning, "Python clients cannot use this type of key; use RSA, P-256 or P-384",
      {{"type", is_p521 ? "P-521" : EVP_PKEY_get0_type_name(&key)}});
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    const ServerOptions& options) {
  const AccessOptions& access = options.access;
  const bool uses_tls = !access.tls_cert.empty();
  if (uses_tls == access.tls_key.empty()) return Invalid("--tls-cert and --tls-key go together");
  if (!uses_tls && !access.tls_client_ca.empty())
    return Invalid("--tls-client-ca needs --tls-cert");
  const bool authenticates = !access.token_file.empty() || !access.tls_client_ca.empty();
  if (!IsLocalAddress(options.listen) && !(uses_tls && authenticates) && !access.insecure) {
    return Invalid(
        "other machines can reach {}, so it needs TLS (--tls-cert, --tls-key) and authentication "
        "(--token-file or --tls-client-ca); --insecure goes without",
        options.listen);
  }
  if (!uses_tls) return grpc::InsecureServerCredentials();

  ASSIGN_OR_RETURN(const auto certificate, ReadCertificate(access.tls_cert));
  ASSIGN_OR_RETURN(const auto key, ReadPem(access.tls_key, "an unencrypted private key",
                                           PEM_read_bio_PrivateKey, EVP_PKEY_free));
  if (X509_check_private_key(certificate.parsed.get(), key.parsed.get()) != 1) {
    return Invalid("{} is not the key of {}", access.tls_key, access.tls_cert);
  }
  WarnIfPythonRefuses(*key.parsed);
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({key.text, certificate.text});
  if (!access.tls_client_ca.empty()) {
    ASSIGN_OR_RETURN(const auto authority, ReadCertificate(access.tls_client_ca));
    tls.pem_root_certs = authority.text;
    tls.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(tls);
}

}  // namespace physarum::server
