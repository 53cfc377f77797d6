using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// The way from a Confluent.Kafka client to the library beneath it, for what the wrapper lacks: taking a message
/// without allocating, asking a chosen broker for a topic's id, seeking by leader epoch, checking a single property,
/// and the mock cluster.
/// </summary>
internal static class Librdkafka
{
    public const string Name = "librdkafka";

    /// <summary>
    /// The first build needs Cyrus SASL; the others do without Kerberos. Confluent.Kafka takes the first that loads
    /// too.
    /// </summary>
    private static readonly string[] Builds = [Name, "centos8-" + Name, "alpine-" + Name];

    static Librdkafka()
    {
        CyrusSasl.Provide();
        ResolveFor(typeof(Librdkafka).Assembly);
    }

    /// <summary>Needed before a client is made, and before a call that takes none.</summary>
    public static void Load() => Library.Load();

    /// <summary>The client's <c>rd_kafka_t</c>, valid until the client is disposed.</summary>
    public static nint HandleOf(IClient client) => ((SafeHandle)SafeHandleOf(client.Handle)).DangerousGetHandle();

    /// <summary>Lets an assembly's own imports find the library.</summary>
    public static void ResolveFor(Assembly importer) =>
        NativeLibrary.SetDllImportResolver(importer, (name, assembly, _) =>
            name != Name
                ? 0
                : Builds
                    .Select(build => NativeLibrary.TryLoad(build, assembly, null, out var library) ? library : 0)
                    .FirstOrDefault(library => library != 0)
        );

    public static void Check(ErrorCode code)
    {
        if (code != ErrorCode.NoError)
        {
            throw new KafkaException(code);
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_LibrdkafkaHandle")]
    [return: UnsafeAccessorType("Confluent.Kafka.Impl.SafeKafkaHandle, Confluent.Kafka")]
    private static extern object SafeHandleOf(Handle handle);
}
