#include "client/cli/dashboard/http_server.h"

#include <civetweb.h>

#include <array>
#include <exception>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr size_t kLargestBody = 1 << 20;

// The address holds the secret, so it must not be passed on, kept, or shown inside another page.
constexpr char kSafetyHeaders[] =
    "Cache-Control: no-store\r\n"
    "Content-Security-Policy: frame-ancestors 'none'\r\n"
    "Referrer-Policy: same-origin\r\n"
    "X-Content-Type-Options: nosniff\r\n";

std::string UrlDecoded(const std::string& text) {
  std::string decoded(text.size() + 1, '\0');
  const int size = static_cast<int>(text.size());
  decoded.resize(std::max(mg_url_decode(text.data(), size, decoded.data(), size + 1, 1), 0));
  return decoded;
}

absl::StatusOr<std::string> ReadBody(mg_connection* connection) {
  std::string body;
  std::array<char, 4096> buffer{};
  for (int count = 0; (count = mg_read(connection, buffer.data(), buffer.size())) > 0;) {
    body.append(buffer.data(), count);
    if (body.size() > kLargestBody) return Invalid("the request is larger than 1 MiB");
  }
  return body;
}

HttpRequest RequestOn(mg_connection* connection) {
  const mg_request_info& info = *mg_get_request_info(connection);
  HttpRequest request{info.request_method, info.local_uri == nullptr ? "" : info.local_uri};
  for (const auto part : absl::StrSplit(info.query_string ? info.query_string : "", '&')) {
    const std::pair<std::string, std::string> pair = absl::StrSplit(part, absl::MaxSplits('=', 1));
    request.query[pair.first] = UrlDecoded(pair.second);
  }
  for (int i = 0; i < info.num_headers; ++i) {
    const mg_header& header = info.http_headers[i];
    request.headers[absl::AsciiStrToLower(header.name)] += header.value;
  }
  request.read_body = [connection] { return ReadBody(connection); };
  return request;
}

// An exception, as when memory runs out, would end the process, and with it any job that it runs.
HttpResponse AnswerOrApologise(const HttpServer::Handler& handler, const HttpRequest& request) {
  try {
    return handler(request);
  } catch (const std::exception& error) {
    return {500, error.what()};
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const std::string& host, int port,
                                                              Handler handler) {
  std::unique_ptr<HttpServer> server(new HttpServer(std::move(handler)));
  const std::string address = fmt::format("{}:{}", host, port);
  // Without keep-alive an idle page holds no thread, and on loopback a connection costs little.
  const char* options[] = {"listening_ports",
                           address.c_str(),
                           "num_threads",
                           "16",  //
                           "tcp_nodelay",
                           "1",
                           "decode_url",
                           "no",
                           nullptr};
  mg_callbacks callbacks{};
  callbacks.begin_request = Answer;
  static thread_local std::string first_complaint;
  first_complaint.clear();
  callbacks.log_message = [](const mg_connection* /*connection*/, const char* message) {
    if (first_complaint.empty()) first_complaint = message;
    return 1;
  };
  server->context_ = mg_start(&callbacks, server.get(), options);
  if (server->context_ != nullptr) return server;
  return Error(absl::StatusCode::kUnavailable, "the dashboard cannot listen on {}: {}", address,
               first_complaint);
}

HttpServer::~HttpServer() { mg_stop(context_); }

int HttpServer::port() const {
  mg_server_port port{};
  mg_get_server_ports(context_, 1, &port);
  return port.port;
}

int HttpServer::Answer(mg_connection* connection) {
  const auto& server = *static_cast<HttpServer*>(mg_get_request_info(connection)->user_data);
  const HttpRequest request = RequestOn(connection);
  const HttpResponse response = AnswerOrApologise(server.handler_, request);
  const std::string head = fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}; charset=utf-8\r\nContent-Length: {}\r\n"
      "Connection: close\r\n{}\r\n",
      response.status, mg_get_response_code_text(connection, response.status),
      response.content_type, response.body.size(), kSafetyHeaders);
  mg_write(connection, head.data(), head.size());
  if (request.method != "HEAD") mg_write(connection, response.body.data(), response.body.size());
  return response.status;
}

}  // namespace physarum::cli
