#pragma once

#include <openssl/crypto.h>

namespace physarum {

// OpenSSL frees its state at exit, while gRPC's threads may still be using it. This must come
// before any other use of OpenSSL.
inline void KeepOpenSslAliveAtExit() { OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr); }

}  // namespace physarum
