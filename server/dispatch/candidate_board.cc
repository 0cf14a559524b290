#include "server/dispatch/candidate_board.h"

#include <algorithm>

namespace physarum::server {

CandidateBoard::Slot& CandidateBoard::Add(CandidateKey key, uint64_t number) {
  Slot& slot = slots_[key];
  slot.key = key;
  slot.number = number;
  UpdateQueue(slot);
  return slot;
}

CandidateBoard::Slot* CandidateBoard::Find(CandidateKey key) {
  const auto found = slots_.find(key);
  return found == slots_.end() ? nullptr : &found->second;
}

CandidateBoard::Slot* CandidateBoard::NextInQueue() {
  return queue_.empty() ? nullptr : queue_.begin()->second;
}

// Proposals are recorded in order, so none follows one that is not.
CandidateBoard::Slot* CandidateBoard::NextRecordedInQueue(
    const std::function<bool(const Slot&)>& suits) {
  for (const auto& [rank, slot] : queue_) {
    if (!slot->is_recorded) break;
    if (suits(*slot)) return slot;
  }
  return nullptr;
}

void CandidateBoard::Assign(Slot& slot, Holder holder, absl::Time expiry) {
  if (slot.holder == kUnaryCaller) on_unary_lease_.erase(slot.number);
  if (holder == kUnaryCaller) on_unary_lease_[slot.number] = &slot;
  slot.holder = holder;
  slot.expiry = expiry;
  UpdateQueue(slot);
}

void CandidateBoard::SetCommitting(Slot& slot, bool committing) {
  slot.committing = committing;
  UpdateQueue(slot);
}

void CandidateBoard::PutAheadOfProposals(Slot& slot) {
  if (slot.queue_place > 0) return;
  queue_.erase(RankOf(slot));
  slot.queue_place = ++last_queue_place_;
  UpdateQueue(slot);
}

void CandidateBoard::Close(CandidateKey key) {
  const auto node = slots_.extract(key);
  if (!node) return;
  queue_.erase(RankOf(node.mapped()));
  on_unary_lease_.erase(node.mapped().number);
}

std::vector<CandidateBoard::Slot*> CandidateBoard::Select(
    const std::function<bool(const Slot&)>& wanted) {
  std::vector<Slot*> selected;
  for (auto& [key, slot] : slots_) {
    if (wanted(slot)) selected.push_back(&slot);
  }
  std::ranges::sort(selected, {}, &Slot::number);
  return selected;
}

std::vector<CandidateBoard::Slot*> CandidateBoard::SelectOnUnaryLease(
    const std::function<bool(const Slot&)>& wanted) {
  std::vector<Slot*> selected;
  for (const auto& [number, slot] : on_unary_lease_) {
    if (wanted(*slot)) selected.push_back(slot);
  }
  return selected;
}

size_t CandidateBoard::CountQueuedWithoutFailures() const {
  return std::ranges::count_if(queue_, [](const auto& one) { return one.second->failures == 0; });
}

// Proposals go by number, since the search may be waiting for the oldest.
CandidateBoard::Rank CandidateBoard::RankOf(const Slot& slot) {
  return {slot.queue_place > 0 ? slot.queue_place : UINT64_MAX, slot.number};
}

void CandidateBoard::UpdateQueue(Slot& slot) {
  if (slot.holder == kNobody && !slot.committing) {
    queue_[RankOf(slot)] = &slot;
  } else {
    queue_.erase(RankOf(slot));
  }
}

}  // namespace physarum::server
