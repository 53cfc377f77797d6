namespace Ingest.Parsers.Buffers;

internal sealed class BufferLimitException()
    : Exception("its rows for one table would take more than 1 GiB, which is the limit for one record or message");
