#include "server/jobs/candidate_board.h"

#include <algorithm>
#include <utility>

namespace physarum::server {

CandidateBoard::Slot& CandidateBoard::Add(core::Evaluation candidate) {
  const CandidateKey key = KeyOf(candidate.cell);
  Slot& slot = slots_[key] = {key, std::move(candidate)};
  UpdateQueue(slot);
  return slot;
}

CandidateBoard::Slot* CandidateBoard::Find(CandidateKey key) {
  const auto found = slots_.find(key);
  return found == slots_.end() ? nullptr : &found->second;
}

CandidateBoard::Slot* CandidateBoard::NextInQueue(const std::function<bool(const Slot&)>& suits) {
  for (const auto& [number, slot] : queue_) {
    if (suits(*slot)) return slot;
  }
  return nullptr;
}

void CandidateBoard::Assign(Slot& slot, Holder holder, absl::Time expiry) {
  slot.holder = holder;
  slot.expiry = expiry;
  UpdateQueue(slot);
}

void CandidateBoard::SetCommitting(Slot& slot, bool committing) {
  slot.committing = committing;
  UpdateQueue(slot);
}

void CandidateBoard::Close(CandidateKey key) {
  if (const auto node = slots_.extract(key)) queue_.erase(node.mapped().candidate.number);
  closed_.insert(key);
}

std::vector<CandidateBoard::Slot*> CandidateBoard::Select(
    const std::function<bool(const Slot&)>& wanted) {
  std::vector<Slot*> selected;
  for (auto& [key, slot] : slots_) {
    if (wanted(slot)) selected.push_back(&slot);
  }
  std::ranges::sort(selected, {}, [](const Slot* slot) { return slot->candidate.number; });
  return selected;
}

void CandidateBoard::UpdateQueue(Slot& slot) {
  if (slot.holder == kNobody && !slot.committing) {
    queue_[slot.candidate.number] = &slot;
  } else {
    queue_.erase(slot.candidate.number);
  }
}

}  // namespace physarum::server
