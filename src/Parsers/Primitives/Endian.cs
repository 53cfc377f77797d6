namespace Ingest.Parsers.Primitives;

internal enum Endian
{
    Big,
    Little,
}
