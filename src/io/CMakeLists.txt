include(image/codecs.cmake)
sheer_room(io USES texture NEEDS ${SHEER_CODEC_LIBRARIES})
