using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// Gives access to librdkafka, the native library under Confluent.Kafka. The wrapper cannot take a message without
/// allocating, ask a chosen broker for a topic's id, seek by leader epoch, check a single property, or start a mock
/// cluster.
/// </summary>
internal static class Librdkafka
{
    public const string Name = "librdkafka";

    /// <summary>
    /// The first build needs Cyrus SASL; the others do without Kerberos. Like Confluent.Kafka, we use the first one
    /// that loads.
    /// </summary>
    private static readonly string[] Builds = [Name, "centos8-" + Name, "alpine-" + Name];

    static Librdkafka()
    {
        CyrusSasl.Provide();
        ResolveFor(typeof(Librdkafka).Assembly);
    }

    /// <summary>Call it before making a client, and before any native call that needs no client.</summary>
    public static void Load() => Library.Load();

    /// <summary>The client's <c>rd_kafka_t</c>, valid until the client is disposed.</summary>
    public static nint HandleOf(IClient client) => ((SafeHandle)SafeHandleOf(client.Handle)).DangerousGetHandle();

    /// <summary>Lets an assembly's own imports find the library.</summary>
    public static void ResolveFor(Assembly importer) =>
        NativeLibrary.SetDllImportResolver(importer, (name, assembly, _) => name == Name ? LoadBuild(assembly) : 0);

    public static void Check(ErrorCode code)
    {
        if (code != ErrorCode.NoError)
        {
            throw new KafkaException(code);
        }
    }

    private static nint LoadBuild(Assembly importer)
    {
        foreach (var build in Builds)
        {
            if (NativeLibrary.TryLoad(build, importer, searchPath: null, out var library))
            {
                return library;
            }
        }

        return 0;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_LibrdkafkaHandle")]
    [return: UnsafeAccessorType("Confluent.Kafka.Impl.SafeKafkaHandle, Confluent.Kafka")]
    private static extern object SafeHandleOf(Handle handle);
}
