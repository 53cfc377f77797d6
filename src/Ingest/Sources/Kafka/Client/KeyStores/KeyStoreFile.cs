using Ingest.Parsers.Language.Files;

namespace Ingest.Sources.Kafka.Client.KeyStores;

/// <summary>Reads a key store or trust store. JKS, PEM and PKCS12 are told apart by their content.</summary>
internal static class KeyStoreFile
{
    private const int MaxMebibytes = 4;
    private const int MaxBytes = MaxMebibytes << 20;

    /// <summary>False also for a file that cannot be read, and for a pipe, which can be read only once.</summary>
    public static bool IsJks(string path)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 } && JksReader.Recognises(ReadBytes(path));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <param name="property">The one that names the file.</param>
    /// <exception cref="FormatException">The store cannot be read. The message holds no secret.</exception>
    public static KeyStore Read(string path, string property, string? password)
    {
        var name = $"'{path}' ({property})";
        try
        {
            return Parse(name, ReadBytes(path), password);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            var isMissing = failure is FileNotFoundException or DirectoryNotFoundException;
            var cause = isMissing ? "It does not exist." : failure.Message;
            throw new FormatException($"{name} cannot be read. {cause}");
        }
    }

    private static KeyStore Parse(string name, byte[] bytes, string? password)
    {
        if (JksReader.Recognises(bytes))
        {
            return new JksReader(name, bytes, password).Read();
        }

        var text = SourceText.Decode(bytes);
        return text.Contains("-----BEGIN") ? PemReader.Read(name, text) : Pkcs12Reader.Read(name, bytes, password);
    }

    private static byte[] ReadBytes(string path)
    {
        using var file = File.OpenRead(path);
        var bytes = new byte[MaxBytes + 1];
        var count = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return count <= MaxBytes ? bytes[..count] : throw new IOException($"It is over {MaxMebibytes} MiB.");
    }
}
