#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "physarum/v1/job.pb.h"

namespace physarum {

// A cell to evaluate. Asking for a name that is not an active variable, or for the wrong type,
// returns a zero and fails the evaluation with a message that says so.
class Candidate {
 public:
  Candidate(v1::Candidate message, std::stop_token stop, int attempt = 1)
      : message_(std::move(message)), stop_(std::move(stop)), attempt_(attempt) {}

  double Number(const std::string& name) const;  // Of an integer, real or boolean variable.
  int64_t Integer(const std::string& name) const;
  const std::string& Label(const std::string& name) const;
  bool Flag(const std::string& name) const;

  // False for a variable whose `when` does not hold, and for any name that is no variable's.
  // It also takes the name of a permutation, or of a variable with a count.
  bool IsActive(const std::string& name) const;

  // The values of name_1, name_2 and so on: a permutation in its order, or a variable with a count.
  std::vector<double> Numbers(const std::string& name) const;
  std::vector<int64_t> Integers(const std::string& name) const;
  std::vector<std::string> Labels(const std::string& name) const;

  const v1::Candidate& message() const { return message_; }

  // 1, and one more for each time that this candidate has failed on any worker.
  int attempt() const { return attempt_; }

  // Set when the job has ended, or the worker is stopped. A long evaluation may then return
  // anything: its answer is kept only if it is marked `finished`, or if the job has ended and the
  // evaluation never looked at this.
  const std::stop_token& stop() const {
    may_have_stopped_ = true;
    return stop_;
  }
  bool may_have_stopped() const { return may_have_stopped_; }

  // The first mistake in reading the variables, or "".
  const std::string& mistake() const { return mistake_; }

 private:
  const v1::Value& Find(const std::string& name, const char* wanted,
                        std::initializer_list<v1::Value::KindCase> kinds) const;

  v1::Candidate message_;
  std::stop_token stop_;
  int attempt_;
  mutable std::string mistake_;
  mutable bool may_have_stopped_ = false;
};

// What a black box returns: `return {{"mass", 3.2}, {"life", 900}};`
struct Answer {
  Answer() = default;
  Answer(std::initializer_list<std::pair<const std::string, double>> values) : outputs(values) {}

  // The cell is a wall, and is not tried again.
  static Answer Infeasible();
  // The attempt failed. The cell is tried again, a few times.
  static Answer Failure(std::string why);

  std::map<std::string, double> outputs;  // Those that the problem lacks are kept as extras.
  bool infeasible = false;
  std::string error;
  std::map<std::string, v1::Value> extras;  // Text and booleans too. job.proto has the limits.
  std::string log;                          // Its end joins the error if the attempt fails.
  bool finished = false;  // It ran to its end, and so counts even if `stop` was set meanwhile.
};

// An exception that it throws counts as Answer::Failure.
using BlackBox = std::function<Answer(const Candidate&)>;

}  // namespace physarum
