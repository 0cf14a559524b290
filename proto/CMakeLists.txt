set(api_files physarum/v1/problem.proto physarum/v1/job.proto physarum/v1/optimizer.proto)
physarum_proto_library(physarum_proto ROOT ${CMAKE_CURRENT_SOURCE_DIR} FILES ${api_files})

physarum_proto_library(physarum_grpc GRPC ROOT ${CMAKE_CURRENT_SOURCE_DIR}
                       FILES physarum/v1/optimizer.proto)
target_link_libraries(physarum_grpc PUBLIC physarum_proto gRPC::grpc++)
