#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

struct mg_connection;
struct mg_context;

namespace physarum::cli {

struct HttpRequest {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;  // By their names in lower case.
  std::function<absl::StatusOr<std::string>()> read_body;

  // "" if there is none.
  std::string Parameter(const std::string& name) const {
    return query.contains(name) ? query.at(name) : "";
  }
};

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string content_type = "text/plain";
};

// CivetWeb, with every request going to one function, on any of its threads.
class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // `host` is a numeric address. Port 0 takes any that is free.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const std::string& host, int port,
                                                           Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();  // Waits for the requests that are being answered.

  int port() const;

 private:
  explicit HttpServer(Handler handler) : handler_(std::move(handler)) {}
  static int Answer(mg_connection* connection);

  const Handler handler_;
  mg_context* context_ = nullptr;
};

}  // namespace physarum::cli
